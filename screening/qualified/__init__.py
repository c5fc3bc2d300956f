"""Qualified signatures under GOST, made with the clinic's own tool and checked here."""
