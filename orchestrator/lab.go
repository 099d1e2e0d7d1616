package orchestrator

import (
	"context"
	"os"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/console"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/topologies"
)

// ErrStopped is the error of a call to a Lab that has ended.
var ErrStopped = console.ErrStopped

// LinkEdit says how to change a link. Its values are written as in a scenario.
type LinkEdit = topologies.LinkEdit

// Lab is a running network. Its methods are safe for concurrent use. A node or
// a value that is wrong gives a *topologies.Error, and changes nothing.
type Lab struct{ lab *runner.Session }

// Start builds a lab on netns or docker, and returns when every daemon has been
// started. The scenario plays as under Run. After its duration nodes stand still
// and flows have ended, and the daemons go on until Stop.
//
// The end of the context interrupts the lab, and no lab outlives this process.
// The errors are those of Run.
func Start(ctx context.Context, scenario *topologies.Scenario, options Options) (*Lab, error) {
	trial, err := runner.Prepare(scenario, runner.Options(options))
	if err != nil {
		return nil, err
	}
	lab, err := trial.Start(ctx)
	if err != nil {
		return nil, err
	}
	return &Lab{lab}, nil
}

// WaitForRoutes returns when reachability is 1: the forwarding path arrives for
// every pair of nodes that are joined by working links and live daemons.
func (l *Lab) WaitForRoutes(ctx context.Context) error { return l.lab.WaitForRoutes(ctx) }

// Link changes the link between two nodes as an event of the scenario would.
// The change is in force when it returns.
func (l *Lab) Link(ctx context.Context, a, b string, edit LinkEdit) error {
	_, err := l.lab.Link(ctx, a, b, edit)
	return err
}

// Exec runs a program in a node, with no input, and returns its exit code and
// what it wrote to standard output and standard error. A program that fails is
// no error; one that is not found has the code 127. If the context ends first the
// program is ended, and the error comes with the output so far.
func (l *Lab) Exec(ctx context.Context, node, program string, args ...string) (Command, error) {
	input, err := os.Open(os.DevNull)
	if err != nil {
		return Command{}, err
	}
	defer input.Close()
	// With a file, unlike a pipe, a server left in the background neither holds up the call nor dies of its end.
	output, err := os.CreateTemp("", "meshbed-exec-")
	if err != nil {
		return Command{}, err
	}
	defer os.Remove(output.Name())
	defer output.Close()
	code, failure := l.lab.Exec(ctx, console.NewProgram(node, append([]string{program}, args...)), console.Files{input, output, output}, nil)
	written, err := os.ReadFile(output.Name())
	if failure != nil {
		return Command{ExitCode: -1, Output: string(written)}, failure
	}
	return Command{ExitCode: code, Output: string(written)}, err
}

// Status describes the named nodes, their links and their routes, or with no name the whole lab.
func (l *Lab) Status(ctx context.Context, nodes ...string) (*Status, error) {
	return l.lab.Status(ctx, nodes...)
}

// Stop ends the lab and all that runs in it, writes its result folder and
// returns the result. Later calls return the same. The verdict is Interrupted
// if a scenario with events or expectations had not reached its duration.
func (l *Lab) Stop() (*Result, error) { return l.lab.Stop() }
