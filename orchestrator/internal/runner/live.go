package runner

import (
	"context"
	"errors"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/console"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/topologies"
)

// Lab is a trial that runs until it is stopped.
type Lab struct {
	console.Client
	Door *console.Door

	// The outcome is set before ended is closed.
	ended  chan struct{}
	result *measure.Result
	err    error
}

// Start begins the trial as a live lab, and returns when every daemon has been
// started. The end of the context interrupts the lab.
func (t *Trial) Start(ctx context.Context) (*Lab, error) {
	if t.options.Backend == backend.Virtual {
		return nil, topologies.Place{File: "--backend virtual"}.Errorf("a live lab needs real nodes; use netns or docker")
	}
	door, err := console.NewDoor()
	if err != nil {
		return nil, err
	}
	lab := &Lab{Client: door.Client(), Door: door, ended: make(chan struct{})}
	kept := *t
	kept.live = door.Inside
	go func() {
		defer close(lab.ended)
		defer door.Close()
		lab.result, lab.err = kept.Run(ctx)
	}()
	if _, err := lab.Status(ctx, t.Plan.Nodes[0].Name); err != nil {
		result, failure := lab.Stop()
		if failure == nil && len(result.Problems) > 0 {
			failure = errors.New(result.Problems[0])
		}
		if failure != nil {
			return nil, failure
		}
		return nil, err
	}
	return lab, nil
}

// Stop ends the lab, and returns what Wait does.
func (l *Lab) Stop() (*measure.Result, error) {
	if err := l.Client.Stop(context.Background()); err != nil && !errors.Is(err, console.ErrStopped) {
		return nil, err
	}
	return l.Wait()
}

// Wait returns the result when the lab has ended and its folder is written.
func (l *Lab) Wait() (*measure.Result, error) {
	<-l.ended
	return l.result, l.err
}
