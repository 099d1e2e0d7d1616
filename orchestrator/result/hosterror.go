package result

// HostError says that this host cannot run a job, and what would let it.
type HostError struct {
	// Cause says what the host lacks. Fix, which may be empty, says what to do.
	Cause, Fix string
}

func (e *HostError) Error() string {
	if e.Fix == "" {
		return e.Cause
	}
	return e.Cause + "\nfix: " + e.Fix
}
