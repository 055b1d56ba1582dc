package refund

import (
	"time"
	_ "time/tzdata" // for machines with no zone database

	"github.com/govukpay/govukpay"
)

// london is the zone in which the admin tool shows times. Loading it cannot fail, since the zones are built in.
var london, _ = time.LoadLocation("Europe/London")

func ukDate(t time.Time) string { return govukpay.DateOf(t.In(london)).String() }
