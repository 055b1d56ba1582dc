package engine

// worldpayCards are the numbers that Worldpay's own test system approves, beyond
// those in testCards. Other providers do not know them.
var worldpayCards = [...]Card{
	{Number: "4462030000000000", Brand: Visa, Type: debit, Outcome: OutcomeSuccess},
	{Number: "4917300800000000", Brand: Visa, Type: debit, Outcome: OutcomeSuccess},
	{Number: "4917610000000000", Brand: Visa, Type: credit, Outcome: OutcomeSuccess},
	{Number: "4911830000000", Brand: Visa, Type: credit, Outcome: OutcomeSuccess},
	{Number: "4484070000000000", Brand: Visa, Type: credit, Outcome: OutcomeSuccess},
	{Number: "5555555555554444", Brand: Mastercard, Type: credit, Outcome: OutcomeSuccess},
	{Number: "5454545454545454", Brand: Mastercard, Type: credit, Outcome: OutcomeSuccess},
	{Number: "343434343434343", Brand: Amex, Type: credit, Outcome: OutcomeSuccess},
	{Number: "34343434343434", Brand: Amex, Type: credit, Outcome: OutcomeSuccess},
	{Number: "36700102000000", Brand: DinersClub, Type: credit, Outcome: OutcomeSuccess},
	{Number: "6011000400000000", Brand: Discover, Type: credit, Outcome: OutcomeSuccess},
	{Number: "3528000700000000", Brand: JCB, Type: credit, Outcome: OutcomeSuccess},
}

// WorldpayChallenges reports whether a cardholder's name is one for which
// Worldpay's test system asks for a 3D Secure challenge.
func (s *Settings) WorldpayChallenges(name string) bool {
	return s.Provider == Worldpay && (name == "3D" || name == "3DS_V2_CHALLENGE_IDENTIFIED")
}
