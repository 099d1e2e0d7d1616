package lab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/console"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/daemons"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/orchestrator/internal/show/inspect"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// forever is later than any lab runs, and safe to add to.
const forever time.Duration = math.MaxInt64 / 2

// lastMoment is the time at which the lab ends unless it is stopped.
func (l *Emulation) lastMoment() time.Duration {
	if l.job.Live != nil {
		return forever
	}
	return l.plan.Duration
}

// handler carries out the requests to a live lab. It is a console.Handler.
type handler struct {
	*Emulation
	running context.Context
	stop    context.CancelFunc
	// busy is held for reading by each request, so that the lab concludes after the last.
	busy sync.RWMutex
}

// openConsole serves requests until running ends, which a request can bring about with stop.
func (l *Emulation) openConsole(running context.Context, stop context.CancelFunc) {
	c := &handler{Emulation: l, running: running, stop: stop}
	go func() {
		if err := console.Serve(l.job.Live, c); !errors.Is(err, io.EOF) {
			l.check(err)
		}
	}()
	if l.clock.Wait(running, l.plan.Duration) {
		l.recorder.Outlast()
	}
	<-running.Done()
	c.busy.Lock()
	defer c.busy.Unlock()
}

// stoppedInTime reports whether a live lab that ends now was told to, and has had all that its scenario checks.
func (l *Emulation) stoppedInTime(ctx context.Context, end time.Duration) bool {
	return ctx.Err() == nil && l.broken.Err() == nil && (end >= l.plan.Duration || len(l.plan.Events)+len(l.plan.Expectations) == 0)
}

func (c *handler) Stop() { c.stop() }

// whileRunning calls do, unless the lab has ended.
func whileRunning[T any](c *handler, do func() (T, error)) (none T, _ error) {
	c.busy.RLock()
	defer c.busy.RUnlock()
	if c.running.Err() != nil {
		return none, console.ErrStopped
	}
	return do()
}

func (c *handler) Exec(program console.Program, files console.Files) (process.Process, error) {
	node, err := c.plan.FindNode(program.Node)
	if err != nil {
		return nil, err
	}
	// A node with an image has neither the caller's folders nor its shell.
	dir, shell := c.NodeDir(node), "/bin/sh"
	onHost := c.plan.Nodes[node].Image == ""
	if onHost {
		shell = cmp.Or(os.Getenv("SHELL"), shell)
		if _, err := os.Stat(program.Dir); err == nil {
			dir = program.Dir
		}
	}
	command := daemons.Shell(c.plan, node, dir, "")
	command.Args = nil
	for _, arg := range program.Args {
		command.Args = append(command.Args, string(arg))
	}
	if len(command.Args) == 0 {
		command.Args = []string{shell}
	} else if path := command.Args[0]; onHost && strings.Contains(path, "/") && !filepath.IsAbs(path) {
		command.Args[0] = filepath.Join(dir, path)
	}
	command.Env = append(command.Env, program.Env...)
	command.Input, command.Output, command.Errors, command.Terminal = files[0], files[1], files[2], program.Terminal
	return whileRunning(c, func() (process.Process, error) { return c.machines.Start(node, command) })
}

func (c *handler) Link(a, b string, edit topologies.LinkEdit) (*result.LinkStatus, error) {
	return whileRunning(c, func() (*result.LinkStatus, error) {
		text := fmt.Sprintf("link %s–%s", a, b)
		if edit.Radio != "" {
			text += " on " + edit.Radio
		}
		var done func(time.Duration)
		both, err := c.links.Edit(a, b, edit, func(links []impairments.Link) error {
			if err := c.impose(links); err != nil {
				return err
			}
			done = c.recorder.AddEvent(c.Now(), text+" "+edit.String(), links)
			c.recordLinks(links)
			return nil
		})
		if err != nil {
			return nil, err
		}
		link := inspect.DescribeLink(c.plan, both)
		err = c.catchUp()
		done(c.Now())
		return &link, err
	})
}

// catchUp brings static routes, and the recorded ones, up to date.
func (c *handler) catchUp() error { return errors.Join(c.setStaticRoutes(), c.mirror.Update(c.Now())) }

func (c *handler) sampleNow() (result.Progress, error) {
	err := c.catchUp()
	return c.recorder.Sample(c.Now()), err
}

func (c *handler) WaitForRoutes(ctx context.Context) error {
	for {
		sample, err := whileRunning(c, c.sampleNow)
		if err != nil || !sample.Joined || sample.Complete {
			return err
		}
		if !c.clock.Wait(ctx, c.Now()+c.recorder.SampleInterval()) {
			return ctx.Err()
		}
	}
}
