package iolsr

import "time"

// maxInterval is the longest interval of which three fit a validity time.
const maxInterval = 1322 * time.Second

// A Growth holds the constants α and β of the paper's formula 1.
type Growth struct {
	Alpha, Beta int
}

// The growths that the paper compares (§IV.B.2).
var (
	Linear = Growth{Alpha: 1, Beta: 1}
	Exp2   = Growth{Alpha: 2}
	Exp3   = Growth{Alpha: 3}
)

// interval is formula 1, base·(α^step + β·step), up to the cap. The core sums
// three steps for the validity, which is formula 2.
func (g Growth) interval(base time.Duration, step int) time.Duration {
	power := base
	for i := 0; i < step && g.Alpha > 1 && power < maxInterval; i++ {
		power *= time.Duration(g.Alpha)
	}
	return min(power+base*time.Duration(g.Beta*step), maxInterval)
}
