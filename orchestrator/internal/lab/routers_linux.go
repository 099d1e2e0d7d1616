package lab

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/output"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/daemons"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/topologies"
)

const (
	// timeout is how long the daemons together may take to start or to answer, and one to end when asked.
	timeout = 5 * time.Second
	// farewell is how long a stop event waits for its daemon to end.
	farewell = 200 * time.Millisecond
	// From crowd nodes on, daemons yield to the medium. A flooded message wakes
	// all of them at once, and frames would wait until each has had its turn.
	crowd = 50
	// They yield a step of niceness for every so many nodes, within the kernel's range.
	nodesPerStep, leastYield, mostYield = 20, 10, 19
)

// router is one node's routing daemon.
type router struct {
	mu sync.Mutex
	// lives holds each process that the daemon has been, the newest last.
	lives []process.Process
	// wanted is set while the newest of them is meant to run.
	wanted bool
	// log takes the output of all its lives. holsrd says little, so it has none and writes straight to its file.
	log *process.Log
}

func (r *router) newest() process.Process { return r.lives[len(r.lives)-1] }

// running returns the process that is meant to run, or nil.
func (r *router) running() process.Process {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.wanted || len(r.lives) == 0 {
		return nil
	}
	return r.newest()
}

// NodeDir is a node's folder of the result, in which its processes start.
func (l *Emulation) NodeDir(node int) string { return output.NodeDir(l.job.Dir, l.plan.Nodes[node]) }

func (l *Emulation) logFile(node int) string { return filepath.Join(l.NodeDir(node), output.LogFile) }

func (l *Emulation) kindOf(node int) topologies.RoutingKind { return l.plan.Nodes[node].Routing.Kind }

// startRouters starts every daemon, and returns when each holsrd is at work. Only
// a few are starting at any time: a Go program that waits for a processor keeps
// waking its monitor thread, and hundreds of them would slow each other down.
func (l *Emulation) startRouters() error {
	l.routers = make([]router, len(l.plan.Nodes))
	starting := make(chan int, runtime.NumCPU())
	var waiters sync.WaitGroup
	for range runtime.NumCPU() {
		waiters.Go(func() { l.awaitRouters(starting) })
	}
	defer waiters.Wait()
	defer close(starting)
	return nsenter.Each(len(l.routers), func(node int) error {
		if err := os.MkdirAll(l.NodeDir(node), 0o755); err != nil {
			return err
		}
		if kind := l.kindOf(node); kind == topologies.Babeld || kind == topologies.Command {
			if err := l.network.Anchor(node); err != nil {
				return err
			}
		}
		if err := l.startRouter(node); err != nil {
			return err
		}
		starting <- node
		return nil
	})
}

// awaitRouters waits for each node's holsrd to answer. After one that does not, it
// waits for no more: on a host that is overloaded, the waits must not add up.
func (l *Emulation) awaitRouters(nodes <-chan int) {
	const betweenTries = 4 * time.Millisecond
	ctx, giveUp := context.WithCancel(context.Background())
	defer giveUp()
	for node := range nodes {
		limit := time.AfterFunc(timeout, giveUp)
		for !l.readSummary(ctx, node) && ctx.Err() == nil {
			time.Sleep(betweenTries)
		}
		limit.Stop()
	}
}

func (l *Emulation) startRouter(node int) error {
	r := &l.routers[node]
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.wanted {
		return nil
	}
	if l.kindOf(node) != topologies.Static {
		if len(r.lives) > 0 {
			awaitEnd(r.newest())
		}
		life, err := l.launch(node)
		if err != nil {
			return fmt.Errorf("node %s: %w", l.plan.Nodes[node].Name, err)
		}
		r.lives = append(r.lives, life)
		go l.watchRouter(node, life)
	}
	r.wanted = true
	l.static.SetAlive(node, true)
	l.recorder.SetAlive(l.Now(), node, true)
	return nil
}

// awaitEnd waits for a process that has been asked to end, and kills one that does not.
func awaitEnd(life process.Process) {
	defer time.AfterFunc(timeout, func() { life.Signal(syscall.SIGKILL) }).Stop()
	life.Wait()
}

func (l *Emulation) launch(node int) (process.Process, error) {
	command, err := daemons.Prepare(l.plan, node, l.NodeDir(node))
	if err != nil {
		return nil, err
	}
	if r := &l.routers[node]; l.kindOf(node) == topologies.Holsrd {
		if command.Output, err = os.OpenFile(l.logFile(node), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644); err != nil {
			return nil, err
		}
		defer command.Output.Close()
	} else {
		if r.log == nil {
			if r.log, err = l.openLog(node, output.LogFile, "the daemon in "+l.plan.Nodes[node].Name); err != nil {
				return nil, err
			}
		}
		command.Output = r.log.Input
	}
	life, err := l.machines.Start(node, command)
	if err == nil && len(l.routers) >= crowd {
		life.Yield(min(max(len(l.routers)/nodesPerStep, leastYield), mostYield))
	}
	return life, err
}

// watchRouter ends the run if a daemon dies unasked. A live lab goes on, for its user to look into.
func (l *Emulation) watchRouter(node int, life process.Process) {
	exit := life.Wait()
	r := &l.routers[node]
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.wanted || r.newest() != life {
		return
	}
	r.wanted = false
	l.static.SetAlive(node, false)
	l.recorder.SetAlive(l.Now(), node, false)
	name, hint := l.kindOf(node).String(), ""
	if l.kindOf(node) == topologies.Command {
		name = "the routing command"
		if exit.Code == 0 {
			hint = " (a daemon must stay in the foreground)"
		}
	}
	death := fmt.Sprintf("node %s: %s %v at %.1fs%s", l.plan.Nodes[node].Name, name, exit, l.Now().Seconds(), hint)
	output := process.Tail(l.logFile(node), 4096)
	if r.log != nil {
		output = r.log.Tail()
	}
	lastLines := process.Quote(output)
	if l.job.Live == nil {
		l.abort(death + ", which ended the run" + lastLines)
		return
	}
	l.recorder.Fail(death + lastLines)
	go l.job.Warn(death + lastLines)
}

// signalRouter ends a node's daemon with a signal. It does not wait: a killed
// process runs no further, though the kernel may take a while to free it.
func (l *Emulation) signalRouter(node int, signal syscall.Signal) {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	l.readSummary(ctx, node)
	r := &l.routers[node]
	r.mu.Lock()
	defer r.mu.Unlock()
	r.wanted = false
	l.static.SetAlive(node, false)
	l.recorder.SetAlive(l.Now(), node, false)
	if len(r.lives) > 0 {
		r.newest().Signal(signal)
	}
}

// stopRouter asks a daemon to end. Static routes go as a daemon's would.
func (l *Emulation) stopRouter(node int) error {
	if l.kindOf(node) == topologies.Static {
		return l.wipeRouter(node)
	}
	l.signalRouter(node, syscall.SIGTERM)
	// A daemon takes its routes with it, and the event is judged by what is left.
	ended := make(chan struct{})
	life := l.routers[node].newest()
	go func() { life.Wait(); close(ended) }()
	select {
	case <-ended:
	case <-time.After(farewell):
	}
	return nil
}

// powerOff takes a node's daemon, its routes, and the frames that wait at its radios.
func (l *Emulation) powerOff(node int) error {
	for _, port := range l.plan.Nodes[node].Ports {
		if err := l.medium.(impairments.Flusher).Flush(port); err != nil {
			return err
		}
	}
	return l.wipeRouter(node)
}

// wipeRouter takes a node's daemon and the routes that it has left.
func (l *Emulation) wipeRouter(node int) error {
	l.signalRouter(node, syscall.SIGKILL)
	l.routing.Lock()
	defer l.routing.Unlock()
	return l.network.FlushRoutes(node)
}

// dismissRouters lets daemons end without that being a failure.
func (l *Emulation) dismissRouters() {
	for node := range l.routers {
		r := &l.routers[node]
		r.mu.Lock()
		r.wanted = false
		r.mu.Unlock()
	}
}

// freezeRouters stops every daemon where it is, for good.
func (l *Emulation) freezeRouters() {
	for _, life := range l.lives() {
		life.Signal(syscall.SIGSTOP)
	}
}
