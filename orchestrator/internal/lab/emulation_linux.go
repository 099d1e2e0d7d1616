package lab

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/output"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/routewatch"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/traffic"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/wiring"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/forwarding"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Machines are what a back end makes nodes of. Their methods are called concurrently.
type Machines interface {
	// Networks returns a network namespace for each node, with no radio in it yet.
	Networks() []nsenter.Network
	// Start starts a program in a node. holsrd must be on the node's PATH,
	// and the node's folder of the result at the same path as it is here.
	Start(node int, command process.Command) (process.Process, error)
}

// Emulation is a plan made real.
type Emulation struct {
	job       backend.Job
	plan      *topologies.Plan
	machines  Machines
	kind      impairments.Kind
	clock     clock
	recorder  *measure.Recorder
	recording *output.Recording

	network *wiring.Network
	mirror  *routewatch.Mirror
	traffic *traffic.Generator
	tap     *tap
	medium  impairments.Medium

	routers  []router
	commands commands
	links    *topologies.Links
	unrouted unrouted
	logs     logs
	// routing keeps changes of static routes in order.
	routing sync.Mutex
	static  *forwarding.Static
	// broken ends when the run cannot go on.
	broken     context.Context
	breakOff   context.CancelFunc
	aborting   sync.Once
	timekeeper timekeeper
	// trouble is the first error of the host's that the result does not make up for.
	trouble atomic.Pointer[error]
	// starved says that the run was ended for want of disk, memory or descriptors.
	starved atomic.Bool
}

// Open builds a lab on the medium that ChooseMedium gave, starts its daemons and
// brings up the first links. The run's time starts as it returns. After an
// error, the back end ends whatever processes were started.
func Open(job backend.Job, kind impairments.Kind, machines Machines) (*Emulation, error) {
	l := &Emulation{job: job, plan: job.Plan, machines: machines, kind: kind, recorder: measure.New(job.Plan), static: forwarding.NewStatic(job.Plan)}
	l.unrouted.counts, l.unrouted.counting = map[int]int64{}, l.plan.Warmup == 0
	l.timekeeper.plan, l.timekeeper.longestHold = l.plan, longestHold(l.plan)
	l.broken, l.breakOff = context.WithCancel(context.Background())
	l.commands.over, l.commands.end = context.WithCancel(context.Background())
	if err := l.open(); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	l.clock.start()
	return l, nil
}

func (l *Emulation) open() (err error) {
	if l.recording, err = output.Record(l.job, l.recorder); err != nil {
		return err
	}
	if l.network, err = wiring.Build(l.plan, l.machines.Networks()); err != nil {
		return err
	}
	if l.mirror, err = routewatch.New(l.plan, l.network, l.recorder); err != nil {
		return err
	}
	if l.traffic, err = traffic.Open(l.plan, l.network, &l.clock, l.recorder); err != nil {
		return err
	}
	if err := l.openMedium(); err != nil {
		return err
	}
	if err := l.startRouters(); err != nil {
		return err
	}
	l.timekeeper.began = l.readHost(0)
	// Links come last, so that no daemon has a head start on the others.
	l.links = l.plan.Links()
	if err := l.links.Advance(0, l.SetLinks); err != nil {
		return err
	}
	if err := l.setStaticRoutes(); err != nil {
		return err
	}
	return l.startApplications()
}

// Now returns the time since the start of the run.
func (l *Emulation) Now() time.Duration { return l.clock.Now() }

// Run plays the scenario until its end, the end of the context or the death of
// a daemon, and writes each node's routes and status. The result lacks the
// times for setup and teardown. A live lab runs until it is stopped.
// There is always a result. The error is of a file that could not be written, or of what else the host ran out of.
func (l *Emulation) Run(ctx context.Context) (*result.Result, error) {
	running, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(l.broken, stop)()

	var tasks sync.WaitGroup
	due := make(chan topologies.Event, len(l.plan.Events))
	tasks.Go(func() { l.traffic.Run(running) })
	tasks.Go(func() { l.forwardNotices(running) })
	tasks.Go(func() { l.heartbeat(running) })
	tasks.Go(func() { l.watchDaemons(running) })
	tasks.Go(func() { l.sample(running) })
	tasks.Go(func() { l.poll(running) })
	tasks.Go(func() { l.followSchedule(running, due) })
	if l.job.Live != nil {
		tasks.Go(func() { l.openConsole(running, stop) })
	}
	moment := time.Duration(-1)
	for event := range due {
		// Those of one moment wait for each other, which is not the host's fault.
		if event.At > moment {
			moment = event.At
			l.timekeeper.changeApplied(moment, l.Now())
		}
		l.Apply(event)
	}
	complete := l.clock.Wait(running, l.lastMoment())
	end := min(l.Now(), l.lastMoment())
	if l.job.Live != nil {
		complete = l.stoppedInTime(ctx, end)
	}
	l.tap.stopCounting()
	stop()
	tasks.Wait()

	host := l.conclude(end, complete)
	l.endCommands(ctx, complete)
	l.dismissRouters()
	l.freezeRouters()
	l.closeLogs()
	l.checkSaved(l.saveRoutes())
	l.check(l.medium.Close())
	l.medium = nil
	interrupted := !complete && (ctx.Err() != nil || l.broken.Err() == nil || l.starved.Load())
	res := l.recorder.Finish(end, measure.Ending{Backend: l.job.Backend, Medium: string(l.kind), Host: host, Interrupted: interrupted})
	l.checkSaved(l.recording.Close())
	if err := l.trouble.Load(); err != nil {
		return res, *err
	}
	return res, nil
}

// check ends the run if there is an error: as interrupted if the host ran out of something, and otherwise as failed.
func (l *Emulation) check(err error) {
	if err == nil {
		return
	}
	if errno, _ := errors.AsType[syscall.Errno](err); slices.Contains(shortages, errno) {
		l.starved.Store(true)
		l.checkSaved(err)
	}
	l.abort(err.Error())
}

var shortages = []syscall.Errno{syscall.ENOSPC, syscall.EDQUOT, syscall.ENOMEM, syscall.EMFILE, syscall.ENFILE}

// checkSaved keeps the error of a file that could not be written, which changes no verdict.
func (l *Emulation) checkSaved(err error) {
	if err != nil {
		l.trouble.CompareAndSwap(nil, &err)
	}
}

// abort ends the run as failed. Only the first reason is kept: the rest follow from it or repeat it.
func (l *Emulation) abort(reason string) {
	l.aborting.Do(func() {
		l.recorder.Fail(reason)
		l.breakOff()
	})
}

// Close frees the medium and the sockets. Ending the nodes' processes is the back end's job.
func (l *Emulation) Close() error {
	l.dismissRouters()
	l.closeLogs()
	var errs []error
	if l.medium != nil {
		errs = append(errs, l.medium.Close())
	}
	if l.traffic != nil {
		errs = append(errs, l.traffic.Close())
	}
	if l.mirror != nil {
		errs = append(errs, l.mirror.Close())
	}
	if l.network != nil {
		errs = append(errs, l.network.Close())
	}
	return errors.Join(errs...)
}
