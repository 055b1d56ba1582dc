package faults

// Operation names one of the public API's endpoints.
type Operation string

// The operations. They have no type, so that package mockserver can publish them as its own.
const (
	CreatePayment    = "create_payment"
	GetPayment       = "get_payment"
	PaymentEvents    = "payment_events"
	SearchPayments   = "search_payments"
	CancelPayment    = "cancel_payment"
	CapturePayment   = "capture_payment"
	Authorise        = "authorise"
	CreateRefund     = "create_refund"
	GetRefund        = "get_refund"
	ListRefunds      = "list_refunds"
	SearchRefunds    = "search_refunds"
	CreateAgreement  = "create_agreement"
	GetAgreement     = "get_agreement"
	SearchAgreements = "search_agreements"
	CancelAgreement  = "cancel_agreement"
	SearchDisputes   = "search_disputes"
	SendNotification = "send_notification"
)

type operationFacts struct {
	operation  Operation
	downstream string // the code of its 500
	onPayment  bool   // whether its request names a payment
	inside     []Kind // the faults inside the service that can affect it
}

var operations = [...]operationFacts{
	{CreatePayment, "P0198", false, []Kind{Repeat, Race}},
	{GetPayment, "P0298", true, []Kind{StaleRead}},
	{PaymentEvents, "P0398", true, []Kind{StaleRead}},
	{SearchPayments, "P0498", false, []Kind{StaleRead}},
	{CancelPayment, "P0598", true, []Kind{Repeat, Race}},
	{CapturePayment, "P1098", true, []Kind{Repeat, Race}},
	{Authorise, "P0198", true, []Kind{Repeat}},
	{CreateRefund, "P0698", true, []Kind{Repeat, Race}},
	{GetRefund, "P0798", true, []Kind{StaleRead}},
	{ListRefunds, "P0898", true, []Kind{StaleRead}},
	{SearchRefunds, "P1898", false, []Kind{StaleRead}},
	{CreateAgreement, "P2198", false, []Kind{Repeat}},
	{GetAgreement, "P2298", false, nil},
	{SearchAgreements, "P2498", false, []Kind{StaleRead}},
	{CancelAgreement, "P2598", false, []Kind{Repeat}},
	{SearchDisputes, "P0498", false, []Kind{StaleRead}},
	{SendNotification, "P0198", false, []Kind{Repeat, Race}},
}

// Operations returns every operation.
func Operations() []Operation {
	all := make([]Operation, len(operations))
	for i, row := range operations {
		all[i] = row.operation
	}
	return all
}

// Downstream returns the code with which the operation reports a failure behind it.
func (o Operation) Downstream() string { return o.facts().downstream }

// facts is zero for an unknown operation.
func (o Operation) facts() operationFacts {
	for _, row := range operations {
		if row.operation == o {
			return row
		}
	}
	return operationFacts{}
}
