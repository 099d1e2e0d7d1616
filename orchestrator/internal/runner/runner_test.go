package runner

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

func TestExitCodes(t *testing.T) {
	for verdict, want := range map[result.Verdict]int{result.Pass: 0, result.Fail: 1, result.Invalid: 4, result.Interrupted: 130, "unknown": 1} {
		if got := VerdictCode(verdict); got != want {
			t.Errorf("%s gives %d, want %d", verdict, got, want)
		}
	}
	for err, want := range map[error]int{topologies.Place{}.Errorf("bad"): 2, os.ErrPermission: 3, context.Canceled: 130} {
		if got := ErrorCode(fmt.Errorf("wrapped: %w", err)); got != want {
			t.Errorf("%v gives %d, want %d", err, got, want)
		}
	}
}

func prepare(t *testing.T, options Options, overrides ...string) (*Trial, error) {
	t.Helper()
	scenario, err := topologies.Load("line:3", overrides...)
	must(t, err)
	return Prepare(scenario, options)
}

func TestPrepareRefusesBadInputAndCreatesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	for want, c := range map[string]struct {
		options   Options
		overrides []string
	}{
		`no back end "qemu"`:    {options: Options{Backend: "qemu"}},
		`no medium "water"`:     {options: Options{Medium: "water"}},
		"has no kernel":         {options: Options{Backend: "virtual", Medium: "netem"}},
		"needs a real process":  {Options{Backend: "virtual"}, []string{"routing.protocol=babeld"}},
		`did you mean "loops"?`: {Options{Backend: "virtual"}, []string{"expect=[lops == 0]"}},
	} {
		if _, err := prepare(t, c.options, c.overrides...); ErrorCode(err) != ExitInput || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error of the input with %q", err, want)
		}
	}
	if got := names(t, "."); got != nil {
		t.Errorf("%q was created", got)
	}
}

func TestARunIsJudgedAndWritesOnlyItsEntries(t *testing.T) {
	for expectation, want := range map[string]result.Verdict{"reachability == 1": result.Pass, "loops > 0": result.Fail} {
		out := t.TempDir()
		trial, err := prepare(t, Options{Backend: "virtual", Out: out, Pcap: true}, "expect=["+expectation+"]")
		must(t, err)
		got, err := trial.Run(t.Context())
		must(t, err)
		if got.Verdict != want || got.Dir != out {
			t.Errorf("%s: %s in %s", expectation, got.Verdict, got.Dir)
		}
		written := names(t, out)
		for _, name := range written {
			if !slices.Contains(trial.Entries(), name) {
				t.Errorf("%s was written without a claim", name)
			}
		}
		if !slices.Contains(written, "result.json") || !slices.Contains(written, "report.html") {
			t.Errorf("only %q was written", written)
		}
		if _, err := trial.Run(t.Context()); ErrorCode(err) != ExitInput || !slices.Equal(names(t, out), written) {
			t.Errorf("a second run into the folder: %v", err)
		}
	}
}

func TestOneOfManyReplacesAnEarlierAttempt(t *testing.T) {
	out := t.TempDir()
	for _, name := range []string{"report.html", "notes"} {
		must(t, os.WriteFile(filepath.Join(out, name), nil, 0o666))
	}
	_, err := RunOneOfMany(t.Context(), new(topologies.Loader), "line:3", nil, Options{Backend: "virtual", Out: out})
	must(t, err)
	if got := names(t, out); slices.Contains(got, "report.html") || !slices.Contains(got, "notes") || !slices.Contains(got, "result.json") {
		t.Errorf("the folder holds %q", got)
	}
}

func TestOnlyVirtualRunsGoInParallelUnasked(t *testing.T) {
	got := []int{Options{}.Parallel(0), Options{}.Parallel(3), Options{Backend: "virtual"}.Parallel(0)}
	if want := []int{1, 3, runtime.GOMAXPROCS(0)}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAFullDiskIsToldWithItsFix(t *testing.T) {
	if err := unwritten(errors.New("write: " + syscall.ENOSPC.Error())); !strings.Contains(err.Error(), "free some disk space") {
		t.Errorf("a full disk gives %v", err)
	}
	if err := unwritten(os.ErrClosed); !errors.Is(err, os.ErrClosed) {
		t.Errorf("another error gives %v", err)
	}
}
