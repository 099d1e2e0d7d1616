package process

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"testing"
)

// A Reaper takes every child of its program and never ends, so it is tested in a program of its own.
func TestReaper(t *testing.T) {
	const marker = "REAPER_TEST_INSIDE"
	if os.Getenv(marker) == "" {
		again := exec.Command("/proc/self/exe", "-test.run=^TestReaper$", "-test.timeout=2m")
		again.Env = append(os.Environ(), marker+"=1")
		if output, err := again.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	reaper := NewReaper()
	// start runs a line of shell. Its output ends when all that it started have ended.
	start := func(t *testing.T, line string, command Command) (Process, *bufio.Reader) {
		t.Helper()
		output, input, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		defer input.Close()
		command.Args, command.Output = []string{"sh", "-c", line}, input
		p, err := reaper.Start(command)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { p.Signal(syscall.SIGKILL); _ = output.Close() })
		return p, bufio.NewReader(output)
	}

	t.Run("each of many children gets its own exit code", func(t *testing.T) {
		var children []Process
		for code := range 20 {
			p, _ := start(t, fmt.Sprint("exit ", code), Command{})
			children = append(children, p)
		}
		for code, p := range children {
			if got := p.Wait(); got != (Exit{Code: code}) || p.Wait() != got {
				t.Errorf("child %d %v", code, got)
			}
		}
	})
	t.Run("a child gets its folder and environment, and errors join its output", func(t *testing.T) {
		t.Setenv("KEPT", "kept")
		t.Setenv("REPLACED", "old")
		_, output := start(t, "cat; pwd; echo $KEPT $REPLACED >&2", Command{Dir: "/", Env: []string{"REPLACED=new"}})
		if got, err := io.ReadAll(output); string(got) != "/\nkept new\n" {
			t.Errorf("got %q, %v", got, err)
		}
	})
	t.Run("a signal reaches all that a child started", func(t *testing.T) {
		p, output := start(t, "(echo ready; exec sleep 600) & wait", Command{})
		if _, err := output.ReadString('\n'); err != nil {
			t.Fatal(err)
		}
		if p.Memory() <= 0 || p.Time().Running <= 0 {
			t.Errorf("while it runs: %d KiB, %+v", p.Memory(), p.Time())
		}
		p.Signal(syscall.SIGTERM)
		if got := p.Wait(); got != (Exit{Code: 143, Signal: syscall.SIGTERM}) {
			t.Errorf("it ended with %+v", got)
		}
		if _, err := output.ReadByte(); !errors.Is(err, io.EOF) {
			t.Errorf("its output did not end: %v", err)
		}
		if p.Memory() != 0 || p.State() != Idle || p.Time().Running <= 0 {
			t.Errorf("after its end: %d KiB, state %d, %+v", p.Memory(), p.State(), p.Time())
		}
	})
	t.Run("a missing program is an error", func(t *testing.T) {
		if _, err := reaper.Start(Command{Args: []string{"no-such-program"}, Output: os.Stdout}); !errors.Is(err, exec.ErrNotFound) {
			t.Errorf("got %v", err)
		}
	})
	if !t.Failed() {
		os.Exit(0) // TestMain would take the Reaper's goroutine for a leak
	}
}
