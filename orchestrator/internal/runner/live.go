package runner

import (
	"context"
	"errors"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/console"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Session is a trial that runs until it is stopped.
type Session struct {
	console.Client
	Listener *console.Listener

	// The outcome is set before ended is closed.
	ended  chan struct{}
	result *result.Result
	err    error
}

// Start begins the trial as a live lab, and returns when every daemon has been
// started. The end of the context interrupts the lab.
func (t *Trial) Start(ctx context.Context) (*Session, error) {
	if t.options.Backend == backend.Virtual {
		return nil, topologies.Place{File: "Options.Backend virtual"}.Errorf("a live lab needs real nodes; use netns or docker")
	}
	listener, err := console.NewListener()
	if err != nil {
		return nil, err
	}
	lab := &Session{Client: listener.Client(), Listener: listener, ended: make(chan struct{})}
	kept := *t
	kept.live = listener.Inside
	go func() {
		defer close(lab.ended)
		defer listener.Close()
		lab.result, lab.err = kept.Run(ctx)
	}()
	if _, err := lab.Status(ctx, t.Plan.Nodes[0].Name); err != nil {
		res, failure := lab.Stop()
		if failure == nil && len(res.Problems) > 0 {
			failure = errors.New(res.Problems[0])
		}
		if failure != nil {
			return nil, failure
		}
		return nil, err
	}
	return lab, nil
}

// Stop ends the lab, and returns what Wait does.
func (l *Session) Stop() (*result.Result, error) {
	if err := l.Client.Stop(context.Background()); err != nil && !errors.Is(err, console.ErrStopped) {
		return nil, err
	}
	return l.Wait()
}

// Wait returns the result when the lab has ended and its folder is written.
func (l *Session) Wait() (*result.Result, error) {
	<-l.ended
	return l.result, l.err
}
