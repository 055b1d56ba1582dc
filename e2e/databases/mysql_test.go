package databases

import (
	"crypto/rand"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/journaltest"
)

// newMySQL makes a database with the default collation of utf8mb4, which ignores case and accents.
func newMySQL(tb testing.TB) string {
	tb.Helper()
	server := serverIn(tb, "GOVUKPAY_TEST_MYSQL_DSN")
	admin, name := open(tb, server), "journal_"+strings.ToLower(rand.Text())
	execute(tb, admin, "CREATE DATABASE "+name+" CHARACTER SET utf8mb4")
	tb.Cleanup(func() { execute(tb, admin, "DROP DATABASE "+name) })
	config, err := mysql.ParseDSN(server)
	require.NoError(tb, err)
	config.DBName = name
	return config.FormatDSN()
}

func TestMySQLPassesTheStoreTestHoweverItIsOpened(t *testing.T) {
	for name, options := range map[string]string{
		"latin1":                  "charset=latin1",
		"three-byte UTF-8":        "charset=utf8mb3&interpolateParams=true",
		"mixed character sets":    "character_set_client=utf8mb4&character_set_connection=latin1&character_set_results=latin1",
		"counting the rows found": "clientFoundRows=true",
		"strict mode off":         "sql_mode=''",
		"standard SQL":            "sql_mode='ANSI,TRADITIONAL,NO_BACKSLASH_ESCAPES'",
	} {
		t.Run(name, func(t *testing.T) {
			db := open(t, newMySQL(t)+"?"+options)
			execute(t, db, "ALTER DATABASE CHARACTER SET latin1")
			assert.NoError(t, journaltest.TestStore(t.Context(), newStore(t, db)))
		})
	}
}

func TestMySQLNeverCutsANameToFit(t *testing.T) {
	store := newStore(t, open(t, newMySQL(t)+"?sql_mode=''"))
	fits := strings.Repeat("n", 255)
	for _, record := range []journal.Record{
		{Account: fits + "1", Key: fits, Version: 1},
		{Account: fits, Key: fits + "1", Version: 1},
	} {
		_, err := store.Save(t.Context(), record)
		assert.ErrorContains(t, err, "the table takes up to 255 of each")
	}
	record, err := store.Load(t.Context(), fits, fits)
	require.NoError(t, err)
	assert.Zero(t, record)
}

func TestMySQLWithoutAutocommitIsRefused(t *testing.T) {
	address := newMySQL(t)
	_, err := journal.NewSQLStore(t.Context(), open(t, address+"?autocommit=0"))
	assert.ErrorContains(t, err, "add autocommit=1")
}

func TestAMySQLTableThatWouldLoseRecordsIsRefused(t *testing.T) {
	const key = "PRIMARY KEY (account, record_key)"
	const wrongKey = "(account, record_key) must be the only unique key on these columns"
	for _, c := range []struct{ right, wrong, want string }{
		{"account    VARBINARY(255)", "account VARCHAR(255)", "account must be VARBINARY(255)"},
		{"record_key VARBINARY(255)", "record_key VARCHAR(255) COLLATE utf8mb4_bin", "record_key must be VARBINARY(255)"},
		{"record_key VARBINARY(255)", "record_key VARBINARY(191)", "record_key must be VARBINARY(255)"},
		{"record_key VARBINARY(255)", "record_key BINARY(255)", "record_key must be VARBINARY(255)"},
		{"version    BIGINT", "version TINYINT", "version must be BIGINT"},
		{"due        BIGINT", "due INT", "due must be BIGINT and allow NULL"},
		{"due        BIGINT", "due BIGINT NOT NULL", "due must be BIGINT and allow NULL"},
		{"LONGBLOB", "BLOB", "data must be LONGBLOB"},
		{"LONGBLOB", "JSON", "data must be LONGBLOB"},
		{key, "INDEX (account, record_key)", wrongKey},
		{key, "PRIMARY KEY (record_key)", wrongKey},
		{key, "PRIMARY KEY (account, record_key(100))", wrongKey},
		{key, "PRIMARY KEY (account, record_key, version)", wrongKey},
		{"INDEX govukpay_journal_due", "UNIQUE govukpay_journal_due", wrongKey},
		{"InnoDB", "MyISAM", "the engine must be InnoDB"},
	} {
		t.Run(c.wrong, func(t *testing.T) {
			db := open(t, newMySQL(t))
			execute(t, db, strings.Replace(journal.MySQLSchema, c.right, c.wrong, 1))
			_, err := journal.NewSQLStore(t.Context(), db)
			assert.EqualError(t, err, "journal: the database cannot keep records safely: "+
				"the table govukpay_journal differs from journal.MySQLSchema: "+c.want)
		})
	}
}

func TestAMySQLTeamCanAddItsOwnColumnsAndNeedsNoRightToCreate(t *testing.T) {
	address := newMySQL(t)
	config, err := mysql.ParseDSN(address)
	require.NoError(t, err)
	config.User, config.Passwd = "service_"+rand.Text()[:20], "test"
	owner, user := open(t, address), config.User+"@'127.0.0.1'"
	execute(t, owner, strings.Replace(journal.MySQLSchema, "PRIMARY KEY",
		"id BIGINT AUTO_INCREMENT PRIMARY KEY, created_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP, UNIQUE", 1))
	execute(t, owner, "CREATE USER "+user+" IDENTIFIED BY 'test'")
	t.Cleanup(func() { execute(t, owner, "DROP USER "+user) })
	execute(t, owner, "GRANT SELECT, INSERT, UPDATE ON govukpay_journal TO "+user)

	assert.NoError(t, journaltest.TestStore(t.Context(), newStore(t, open(t, config.FormatDSN()))))
}
