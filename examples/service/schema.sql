-- Valid in both SQLite and PostgreSQL. Amounts are pence, and times are Unix seconds.

CREATE TABLE IF NOT EXISTS schema_version (version INTEGER PRIMARY KEY);
INSERT INTO schema_version VALUES (1) ON CONFLICT DO NOTHING;

CREATE TABLE IF NOT EXISTS orders (
	session    TEXT PRIMARY KEY,
	reference  TEXT NOT NULL UNIQUE,
	state      TEXT NOT NULL,
	payment_id TEXT NOT NULL,
	started    BIGINT NOT NULL
);

CREATE TABLE IF NOT EXISTS refunds (
	id         TEXT PRIMARY KEY,
	payment_id TEXT NOT NULL,
	amount     BIGINT NOT NULL,
	state      TEXT NOT NULL DEFAULT 'queued',
	plan       TEXT,
	refund_id  TEXT UNIQUE,
	reason     TEXT NOT NULL DEFAULT ''
);

CREATE TABLE IF NOT EXISTS bills (
	reference    TEXT PRIMARY KEY,
	agreement_id TEXT NOT NULL,
	amount       BIGINT NOT NULL,
	state        TEXT NOT NULL DEFAULT 'due',
	attempt      INTEGER NOT NULL DEFAULT 1,
	not_before   BIGINT NOT NULL DEFAULT 0,
	payment_id   TEXT NOT NULL DEFAULT '',
	reason       TEXT NOT NULL DEFAULT ''
);
