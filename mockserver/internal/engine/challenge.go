package engine

// PassChallenge passes the 3D Secure challenge at which a payment rests. It becomes submitted.
func (e *Engine) PassChallenge(id string) (Payment, error) {
	return e.answerChallenge(id, "pass a 3D Secure challenge", AuthorisationSuccess)
}

// FailChallenge fails the 3D Secure challenge at which a payment rests. It is declined.
func (e *Engine) FailChallenge(id string) (Payment, error) {
	return e.answerChallenge(id, "fail a 3D Secure challenge", AuthorisationDeclined)
}

func (e *Engine) answerChallenge(id, action string, to Status) (Payment, error) {
	return e.change(AnyAccount, id, func(p *payment) error {
		if err := checkPage(p, action, Authorisation3DSRequired); err != nil {
			return err
		}
		e.move(p, to)
		return nil
	})
}
