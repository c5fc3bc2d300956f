-- Run once, at PostgreSQL's first start. The application owns its database and is no superuser.
\set password `cat /run/secrets/database_password`
CREATE ROLE ritmscreen LOGIN PASSWORD :'password';
CREATE DATABASE ritmscreen OWNER ritmscreen;
