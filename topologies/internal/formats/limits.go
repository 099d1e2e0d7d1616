package formats

import "time"

// Limits on what a source may hold. Package text limits its size.
const (
	maxYears = 100
	maxTime  = maxYears * 365 * 24 * time.Hour
)
