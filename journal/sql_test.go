package journal_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/journal"
)

// The SQL store meets real databases in e2e/databases, whose module can have their drivers.

var errSyntax = errors.New("incorrect syntax")

// foreignDatabase understands no statement. If down is set, it cannot even be reached.
type foreignDatabase struct{ down error }

func (d foreignDatabase) Connect(context.Context) (driver.Conn, error) { return d, d.down }
func (foreignDatabase) Driver() driver.Driver                          { return nil }
func (foreignDatabase) Prepare(string) (driver.Stmt, error)            { return nil, errSyntax }
func (foreignDatabase) Begin() (driver.Tx, error)                      { return nil, errSyntax }
func (foreignDatabase) Close() error                                   { return nil }

func TestAnotherDatabaseIsToldWhichAreSupported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := sql.OpenDB(foreignDatabase{})
		defer db.Close()
		_, err := journal.NewSQLStore(t.Context(), db)
		assert.ErrorContains(t, err, "not PostgreSQL, MySQL, MariaDB or SQLite")
		assert.ErrorIs(t, err, errSyntax)
	})
}

func TestADatabaseThatIsDownIsNotCalledUnsupported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := sql.OpenDB(foreignDatabase{down: errors.New("connection refused")})
		defer db.Close()
		_, err := journal.NewSQLStore(t.Context(), db)
		assert.EqualError(t, err, "journal: preparing the table govukpay_journal: connection refused")
	})
}
