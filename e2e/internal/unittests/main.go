// Command unittests runs `go test` on some packages. It prints what `go test`
// prints, and then what that keeps quiet: each test that was skipped, and why.
//
// With MESHBED_NO_SKIPS set, a skip is a failure.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"

	"github.com/meshbed/meshbed/e2e/internal/skips"
)

// event is one line of `go test -json`.
type event struct {
	Action, Package, Test, Output string
}

type tally struct {
	passed, failed int
	skipped        []skips.Skip
	// output holds what each running test has printed.
	output map[string][]string
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(packages []string) error {
	command := exec.Command("go", append([]string{"test", "-json"}, packages...)...)
	command.Stderr = os.Stderr
	events, err := command.StdoutPipe()
	if err != nil {
		return err
	}
	if err := command.Start(); err != nil {
		return err
	}
	t := tally{output: map[string][]string{}}
	for decoder := json.NewDecoder(events); ; {
		var e event
		if err := decoder.Decode(&e); err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		t.add(e)
	}
	// A test that never ended was cut short by a crash or a timeout, which its output shows.
	for _, lines := range t.output {
		fmt.Print(strings.Join(lines, ""))
	}
	skipErr := skips.Report(os.Stdout, t.skipped)
	fmt.Printf("%d passed, %d failed, %d skipped\n", t.passed, t.failed, len(t.skipped))
	if err := command.Wait(); err != nil {
		return fmt.Errorf("go test: %w", err)
	}
	return skipErr
}

func (t *tally) add(e event) {
	if e.Test == "" {
		if e.Output != "PASS\n" && !strings.Contains(e.Output, "[no test files]") {
			fmt.Print(e.Output)
		}
		return
	}
	name := e.Package + "." + e.Test
	switch e.Action {
	case "output":
		if !strings.HasPrefix(e.Output, "=== ") && !strings.Contains(e.Output, "--- SKIP") {
			t.output[name] = append(t.output[name], e.Output)
		}
		return
	case "pass":
		t.passed++
	case "fail":
		t.failed++
		fmt.Print(strings.Join(t.output[name], ""))
	case "skip":
		t.skipped = append(t.skipped, skips.Skip{Name: name, Reason: strings.TrimSpace(strings.Join(t.output[name], ""))})
	default:
		return
	}
	delete(t.output, name)
}
