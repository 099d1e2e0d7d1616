package result

import (
	"testing"
)

func TestALinksRowShowsWhichWayItCarries(t *testing.T) {
	down, slow := Direction{Loss: 1}, Direction{JitterMs: 2, RateBps: 64000}
	for want, link := range map[[2]string]LinkStatus{
		{"<->", ""}:                                         {},
		{"-x-", "down"}:                                     {Down: true, Direction: down},
		{" ->", "jitter 2 ms, 64 kbit/s"}:                   {Direction: slow, Reverse: &down},
		{"<- ", "jitter 2 ms, 64 kbit/s"}:                   {Direction: down, Reverse: &slow},
		{"<->", "unimpaired; back: jitter 2 ms, 64 kbit/s"}: {Reverse: &slow},
	} {
		if row := link.Row(); [2]string{row[1], row[4]} != want {
			t.Errorf("got %q, want %q", row, want)
		}
	}
}
