package supervisor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/lab"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/jsonconn"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// prober is the supervisor that Probe starts. It runs no job.
var prober = Backend[struct{}]{Name: "probe"}

func init() { prober.TakeOver() }

// TakeOver does not return if this process was started as the back end's supervisor.
// A running Go program cannot enter a user namespace, so the supervisor is a new process.
// Call TakeOver in init, so that any program can be it, a user's test binary too.
func (b Backend[Nodes]) TakeOver() {
	if slices.Equal(os.Args, []string{supervisorName, b.Name}) && os.Getpid() == 1 {
		failed := make(chan error)
		// The main thread stays with init, and so never enters a node.
		go func() { failed <- b.supervise() }()
		if err := <-failed; err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		os.Exit(0)
	}
}

type parent = jsonconn.Conn[request, reply]

// supervise serves the parent until that closes the socket.
func (b Backend[Nodes]) supervise() error {
	stream, err := adopt(controlFD)
	if err != nil {
		return err
	}
	conn := jsonconn.New[request, reply](stream)
	// The medium must find a free slot in the Go scheduler while routes are walked and garbage is collected.
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 2)
	ctx, interrupt := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)
	defer interrupt()
	for {
		switch next, err := conn.Receive(); {
		case err != nil:
			return nil
		case next.Interrupt:
			interrupt()
		default:
			go func() {
				if err := conn.Send(b.answer(ctx, conn, next)); err != nil {
					fmt.Fprintln(os.Stderr, err)
					_ = conn.Close()
				}
			}()
		}
	}
}

// answer carries out a request, and returns its last reply.
func (b Backend[Nodes]) answer(ctx context.Context, conn *parent, r request) (last reply) {
	privileged := !inUserNamespace()
	err := isolate()
	switch {
	case err != nil:
	case r.Probe:
		last.Abilities = probe(privileged)
	case r.Run != nil:
		last.Result, err = b.run(ctx, conn, r.Run)
	}
	bad, isInput := errors.AsType[*topologies.Error](err)
	switch {
	case isInput:
		last.BadInput = bad
	case errors.As(err, new(syscall.Errno)) && last.Result == nil, errors.As(err, new(*result.HostError)):
		last.Refusal = refusal(err, privileged)
	case err != nil:
		last.Failure = err.Error()
	}
	return last
}

// inUserNamespace reports whether this process is root in name only.
func inUserNamespace() bool {
	mapping, _ := os.ReadFile("/proc/self/uid_map")
	fields := strings.Fields(string(mapping))
	return len(fields) == 3 && fields[2] == "1"
}

func (b Backend[Nodes]) run(ctx context.Context, conn *parent, r *runRequest) (*result.Result, error) {
	job, err := r.job(conn)
	if err != nil {
		return nil, err
	}
	medium, err := lab.ChooseMedium(job)
	if err != nil {
		return nil, err
	}
	var nodes Nodes
	if err := json.Unmarshal(r.Nodes, &nodes); err != nil {
		return nil, err
	}
	machines, err := b.Open(job, nodes)
	if err != nil {
		return nil, err
	}
	// The lab is never closed: the kernel frees it faster, as this process ends.
	emulation, err := lab.Open(job, medium, machines)
	if err != nil {
		return nil, err
	}
	if err := conn.Send(reply{Ready: true}); err != nil {
		return nil, err
	}
	return emulation.Run(ctx)
}

func (r *runRequest) job(conn *parent) (backend.Job, error) {
	scenario, err := topologies.Load(r.Dir)
	if err != nil {
		return backend.Job{}, err
	}
	plan, err := scenario.Plan()
	if err != nil {
		return backend.Job{}, err
	}
	if fingerprint(plan) != r.Fingerprint {
		return backend.Job{}, topologies.Place{File: r.Dir}.Errorf("the scenario that was saved here gives another network than the one that was loaded; unless the folder was changed meanwhile, that is a fault in meshbed")
	}
	plan.Dir = r.ScenarioDir
	var live *os.File
	if r.Live {
		syscall.CloseOnExec(liveFD)
		live = os.NewFile(liveFD, "live")
	}

	// A parent that is stopped must not hold up the lab, so progress that it has no room for is dropped.
	progress := make(chan result.Progress, 1)
	go func() {
		for p := range progress {
			_ = conn.Send(reply{Progress: &p})
		}
	}()
	return backend.Job{
		Plan: plan, Backend: r.Backend, Medium: r.Medium, Dir: r.Dir, Pcap: r.Pcap, Timeline: r.Timeline, Live: live,
		Warn: func(text string) { _ = conn.Send(reply{Warning: text}) },
		Progress: func(p result.Progress) {
			select {
			case progress <- p:
			default:
			}
		},
	}, nil
}
