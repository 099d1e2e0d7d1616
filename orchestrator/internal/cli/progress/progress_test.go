package progress

import (
	"os"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/creack/pty"

	"github.com/meshbed/meshbed/orchestrator/result"
)

// play shows a run of 90 s that takes wall to complete.
func play(run Run, wall time.Duration) {
	const steps = 900
	start := time.Unix(1, 0)
	for i := range time.Duration(steps + 1) {
		run.now = func() time.Time { return start.Add(wall * i / steps) }
		p := result.Progress{At: 90 * time.Second * i / steps, Warmup: 30 * time.Second, Duration: 90 * time.Second, Joined: true, Reachability: 0.99999}
		p.Sent, p.Received = 200, 150
		run.Update(p)
	}
}

func TestLogGetsAFewPlainLines(t *testing.T) {
	var out strings.Builder
	play(NewRun(&out), 90*time.Second)
	want := `18 of 90s, reachability 99.9%, warming up, 1m12s left
36 of 90s, reachability 99.9%, delivery 75.0%, 54s left
54 of 90s, reachability 99.9%, delivery 75.0%, 36s left
72 of 90s, reachability 99.9%, delivery 75.0%, 18s left
90 of 90s, reachability 99.9%, delivery 75.0%
`
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

func TestLogOfAQuickRunIsEmptyAndOfALongOneNeverSilent(t *testing.T) {
	for wall, want := range map[time.Duration]int{time.Second: 0, 50 * time.Minute: 10} {
		var out strings.Builder
		play(NewRun(&out), wall)
		if got := strings.Count(out.String(), "\n"); got != want {
			t.Errorf("a run of %v logged %d lines, want %d", wall, got, want)
		}
	}
}

func TestLineNeverWraps(t *testing.T) {
	escapes := regexp.MustCompile("\x1b\\[[0-9]*[mK]")
	for columns := 2; columns < 130; columns += 3 {
		var out strings.Builder
		run := NewRun(&out)
		run.width, run.colour = func() int { return columns }, true
		play(run, 3*time.Second)
		for line := range strings.SplitSeq(escapes.ReplaceAllString(out.String(), ""), "\r") {
			if utf8.RuneCountInString(line) >= columns {
				t.Fatalf("%q does not fit %d columns", line, columns)
			}
		}
	}
}

func TestMessagesStandAboveTheLine(t *testing.T) {
	var out strings.Builder
	counter := &Counter{display: newDisplay(&out, 0), total: 4}
	counter.width = func() int { return 18 }
	counter.Step()
	counter.Println("careful")
	counter.Close()
	counter.Step()
	if want := "\r1 of 4 runs done\x1b[K" + eraseLine + "careful\n1 of 4 runs done" + eraseLine; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func TestEnvironmentDecidesColourAndRedrawing(t *testing.T) {
	master, terminal, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer master.Close()
	defer terminal.Close()
	file, err := os.Create(t.TempDir() + "/log")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()

	for _, c := range []struct {
		out            *os.File
		term, noColour string
		live, colour   bool
	}{
		{terminal, "xterm", "", true, true},
		{terminal, "xterm", "1", true, false},
		{terminal, "dumb", "", false, false},
		{file, "xterm", "", false, false},
	} {
		t.Setenv("TERM", c.term)
		t.Setenv("NO_COLOR", c.noColour)
		if d := NewRun(c.out); (d.width != nil) != c.live || d.colour != c.colour {
			t.Errorf("%s with TERM=%s NO_COLOR=%s: live %t, colour %t", c.out.Name(), c.term, c.noColour, d.width != nil, d.colour)
		}
	}
}
