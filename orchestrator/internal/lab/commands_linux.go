package lab

import (
	"context"
	"fmt"
	"sync"
	"syscall"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/daemons"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/topologies"
)

const (
	// commandGrace is how long after the end of a run a command may still finish.
	commandGrace = 5 * time.Second
	// termGrace is how long a command has between SIGTERM and SIGKILL.
	termGrace = time.Second
)

// commands are the run events that have been started.
type commands struct {
	all, foreground sync.WaitGroup
	// over ends when the commands that still run are to be ended.
	over context.Context
	end  context.CancelFunc
	// overdue says that a command in the foreground has then had all its time.
	overdue bool
}

func (l *Emulation) startCommand(event topologies.Event) error {
	what := fmt.Sprintf("command %s in %s", event.Name, l.plan.Nodes[event.Node].Name)
	log, err := l.openLog(event.Node, fmt.Sprintf("event-%d.log", event.Index), what)
	if err != nil {
		return err
	}
	defer log.Input.Close()
	command := daemons.Shell(l.plan, event.Node, l.NodeDir(event.Node), event.Command)
	command.Output = log.Input
	running, err := l.machines.Start(event.Node, command)
	if err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	if !event.Background {
		l.commands.foreground.Add(1)
	}
	l.commands.all.Go(func() { l.watchCommand(event, what, running, log) })
	return nil
}

// awaitCommand waits for a command, and ends one that outlasts the run.
func (l *Emulation) awaitCommand(running process.Process) (exit process.Exit, endedByUs bool) {
	spare := context.AfterFunc(l.commands.over, func() {
		running.Signal(syscall.SIGTERM)
		time.AfterFunc(termGrace, func() { running.Signal(syscall.SIGKILL) })
	})
	exit = running.Wait()
	return exit, !spare()
}

func (l *Emulation) watchCommand(event topologies.Event, what string, running process.Process, log *process.Log) {
	exit, endedByUs := l.awaitCommand(running)
	if !event.Background {
		defer l.commands.foreground.Done()
	}
	output := log.Tail()
	switch {
	case endedByUs && event.Background:
		exit = process.Exit{}
	case endedByUs && l.commands.overdue:
		l.recorder.Fail(fmt.Sprintf("%s had not finished %v after the end of the run; start it earlier, or give it background: true%s", what, commandGrace, process.Quote(output)))
	case !endedByUs && exit.Code != 0:
		l.recorder.Fail(fmt.Sprintf("%s %v%s", what, exit, process.Quote(output)))
	}
	l.recorder.Command(event.Name, exit.Code, output)
}

// endCommands returns when every command has been recorded. After a complete
// run, those in the foreground get a little more time.
func (l *Emulation) endCommands(ctx context.Context, complete bool) {
	c := &l.commands
	if complete {
		finished := make(chan struct{})
		go func() { c.foreground.Wait(); close(finished) }()
		select {
		case <-finished:
		case <-ctx.Done():
		case <-time.After(commandGrace):
			c.overdue = true
		}
	}
	c.end()
	c.all.Wait()
}
