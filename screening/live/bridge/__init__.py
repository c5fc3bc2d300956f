"""`ritmscreen bridge`: reads a serial oximeter with pyserial and sends its data, in place of the browser.

It needs no database.
"""
