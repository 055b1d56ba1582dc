package engine

// Cancellable reports whether [Engine.Cancel] would accept a payment with this status.
func (s Status) Cancellable() bool { return s.leadsTo(SystemCancelled) || s.leadsTo(DebitCancelled) }
