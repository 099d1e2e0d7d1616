package progress

import (
	"fmt"
	"io"
	"math"
	"time"

	"github.com/meshbed/meshbed/orchestrator/result"
)

// Run shows the progress of one run, with its reachability and delivery so far.
type Run struct{ *display }

// NewRun returns a Run that writes to out, which is usually standard error.
func NewRun(out io.Writer) Run { return Run{newDisplay(out, 100*time.Millisecond)} }

// Update shows the run's state, if it is time to. It is cheap otherwise.
func (r Run) Update(p result.Progress) {
	r.show(float64(p.At)/float64(max(p.Duration, 1)), func(left string) []string {
		facts := []string{fmt.Sprintf("%d of %gs", p.At/time.Second, p.Duration.Seconds())}
		if p.Joined {
			facts = append(facts, "reachability "+percent(p.Reachability))
		}
		if p.At < p.Warmup {
			facts = append(facts, "warming up")
		} else if p.Sent > 0 {
			facts = append(facts, "delivery "+percent(float64(p.Received)/float64(p.Sent)))
		}
		if left != "" {
			facts = append(facts, left)
		}
		return facts
	})
}

// percent rounds down, so that 100% means all.
func percent(share float64) string { return fmt.Sprintf("%.1f%%", math.Floor(1000*share+1e-9)/10) }
