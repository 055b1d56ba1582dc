-- Valid in both SQLite and PostgreSQL. The journal makes its own table.

CREATE TABLE IF NOT EXISTS schema_version (version INTEGER PRIMARY KEY);
INSERT INTO schema_version SELECT 2 WHERE NOT EXISTS (SELECT 1 FROM schema_version);

-- The state of each order and refund, as the sweep last reported it. Provide what
-- was bought while an order is paid with no detail, or its detail is paid_twice.
CREATE TABLE IF NOT EXISTS statuses (
	id         TEXT NOT NULL, -- an order's key, or the ID of a refund's payment
	refund_key TEXT NOT NULL, -- empty for an order
	state      TEXT NOT NULL,
	detail     TEXT NOT NULL, -- close_requested, or else the journal's code for the reason, if there is one
	revision   INTEGER NOT NULL,
	PRIMARY KEY (id, refund_key)
);
