// This file holds the recordings out of the module that users download. There is no code here.
module github.com/govukpay/govukpay/testdata/recorded

go 1.25.0
