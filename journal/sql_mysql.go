package journal

import (
	"context"
	"database/sql"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
)

// MySQLSchema creates the table that [NewSQLStore] needs, in MySQL or MariaDB. Use it
// if you run your own migrations. The due column is in seconds since 1970.
//
// The columns are binary because the usual collations ignore case, accents or
// trailing spaces, and so would give two orders one record.
const MySQLSchema = `CREATE TABLE IF NOT EXISTS govukpay_journal (
	account    VARBINARY(255) NOT NULL,
	record_key VARBINARY(255) NOT NULL,
	version    BIGINT NOT NULL,
	due        BIGINT,
	data       LONGBLOB NOT NULL,
	PRIMARY KEY (account, record_key),
	INDEX govukpay_journal_due (account, due)
) ENGINE = InnoDB;
`

// mySQL sends text as hexadecimal, which no connection's character set can alter.
//
// ON DUPLICATE KEY UPDATE cannot tell who won a race: with clientFoundRows, the loser
// affects one row too. INSERT IGNORE can, but like a server outside strict mode it cuts
// a value to fit. So checkMySQL and maxName make sure that every value does.
var mySQL = sqlDialect{
	schema: MySQLSchema,
	load:   `SELECT version, due, data FROM govukpay_journal WHERE account = UNHEX(?) AND record_key = UNHEX(?)`,
	due:    `SELECT record_key FROM govukpay_journal WHERE account = UNHEX(?) AND due <= ? ORDER BY due, record_key`,
	insert: `INSERT IGNORE INTO govukpay_journal (due, data, account, record_key, version)
		VALUES (?, UNHEX(?), UNHEX(?), UNHEX(?), ?)`,
	update: `UPDATE govukpay_journal SET version = version + 1, due = ?, data = UNHEX(?)
		WHERE account = UNHEX(?) AND record_key = UNHEX(?) AND version + 1 = ?`,
	encode:  func(text string) string { return hex.EncodeToString([]byte(text)) },
	maxName: 255,
}

const (
	mySQLTable   = ` WHERE table_schema = DATABASE() AND table_name = 'govukpay_journal'`
	mySQLColumns = `SELECT COUNT(*) FROM information_schema.columns` + mySQLTable
	mySQLName    = ` AND data_type = 'varbinary' AND character_maximum_length >= 255`
	// mySQLUnique has a row for each unique index on any of the journal's columns. Its
	// column named exact says whether the index is on the whole account and key alone.
	mySQLUnique = `(SELECT COUNT(*) = 2 AND SUM(column_name IN ('account', 'record_key') AND sub_part IS NULL) = 2 AS exact
		FROM information_schema.statistics` + mySQLTable + ` AND non_unique = 0 GROUP BY index_name
		HAVING SUM(column_name IN ('account', 'record_key', 'version', 'due', 'data')) > 0) AS unique_indexes`
)

// mySQLRules are what a table from somebody's own migration must meet. Each query
// selects 1 if the rule is met. Further columns and indexes do no harm.
var mySQLRules = []struct{ rule, query string }{
	{"account must be VARBINARY(255)", mySQLColumns + ` AND column_name = 'account'` + mySQLName},
	{"record_key must be VARBINARY(255)", mySQLColumns + ` AND column_name = 'record_key'` + mySQLName},
	{"version must be BIGINT", mySQLColumns + ` AND column_name = 'version' AND data_type = 'bigint'`},
	{"due must be BIGINT and allow NULL",
		mySQLColumns + ` AND column_name = 'due' AND data_type = 'bigint' AND is_nullable = 'YES'`},
	{"data must be LONGBLOB", mySQLColumns + ` AND column_name = 'data' AND data_type = 'longblob'`},
	{"(account, record_key) must be the only unique key on these columns", `SELECT COALESCE(MIN(exact), 0) FROM ` + mySQLUnique},
	{"the engine must be InnoDB", `SELECT COUNT(*) FROM information_schema.tables` + mySQLTable + ` AND engine = 'InnoDB'`},
}

// checkMySQL refuses a connection or a table that would accept saves and not keep them.
func checkMySQL(ctx context.Context, db *sql.DB) error {
	holds := func(query string) (bool, error) {
		answer, err := queryStrings(ctx, db, query)
		return slices.Equal(answer, []string{"1"}), err
	}
	if on, err := holds(`SELECT @@autocommit = 1`); err != nil {
		return err
	} else if !on {
		return fmt.Errorf("%w: autocommit is off, so no save would be committed: add autocommit=1 to the address",
			errUnsafeDatabase)
	}
	var broken []string
	for _, r := range mySQLRules {
		if met, err := holds(r.query); err != nil {
			return err
		} else if !met {
			broken = append(broken, r.rule)
		}
	}
	if len(broken) > 0 {
		return fmt.Errorf("%w: the table govukpay_journal differs from journal.MySQLSchema: %s",
			errUnsafeDatabase, strings.Join(broken, "; "))
	}
	return nil
}
