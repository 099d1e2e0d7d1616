package agent

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/jsonconn"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
)

// timeout is how long an agent may take to answer. One in a paused container never does.
const timeout = 15 * time.Second

var errSilent = errors.New("its container has been stopped or paused")

func (n Node) dial(kind byte, files ...*os.File) (*net.UnixConn, error) {
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: filepath.Join(n.Dir, SocketFile)})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errSilent, err)
	}
	_ = conn.SetDeadline(time.Now().Add(timeout))
	if err := sendFiles(conn, kind, files...); err != nil {
		_ = conn.Close()
		return nil, err
	}
	return conn, nil
}

// Network opens the container's network namespace.
func (n Node) Network() (nsenter.Network, error) {
	conn, err := n.dial(askNetwork)
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	if _, fds, _ := receiveFiles(conn); len(fds) == 1 {
		return nsenter.Network(fds[0]), nil
	}
	return 0, errSilent
}

// Start starts a command in the container, as root or as the user named. If the
// container lacks the command's folder, it starts in the node's.
func (n Node) Start(command process.Command, user string) (process.Process, error) {
	files := []*os.File{command.Output, cmp.Or(command.Errors, command.Output)}
	if command.Input != nil {
		files = append(files, command.Input)
	}
	stream, err := n.dial(askStart, files...)
	if err != nil {
		return nil, err
	}
	r := &remote{conn: jsonconn.New[state, message](stream), answers: make(chan state, 1), ended: make(chan struct{})}
	// If this fails, so does the next step.
	_ = r.conn.Send(message{Launch: &launch{Args: command.Args, Env: command.Env, Dir: command.Dir, User: user, Terminal: command.Terminal}})
	switch first, failed := r.conn.Receive(); {
	case failed != nil:
		err = errSilent
	case first.Missing:
		err = missingError(command.Args[0])
	case first.Failure != "":
		err = errors.New(first.Failure)
	default:
		_ = stream.SetDeadline(time.Time{})
		go r.follow()
		return r, nil
	}
	_ = stream.Close()
	return nil, err
}

// missingError names a program that a container does not have.
type missingError string

func (e missingError) Error() string { return "the container has no program " + string(e) }
func (missingError) Unwrap() error   { return exec.ErrNotFound }

// remote is a process of a container.
type remote struct {
	conn    *jsonconn.Conn[state, message]
	asking  sync.Mutex
	answers chan state
	// last is set before ended is closed.
	last  state
	ended chan struct{}
}

func (r *remote) follow() {
	defer close(r.ended)
	defer r.conn.Close()
	// The kernel kills every process of a container whose agent has gone.
	r.last.Exit = &process.Exit{Code: 128 + int(syscall.SIGKILL), Signal: syscall.SIGKILL}
	for next, err := r.conn.Receive(); err == nil; next, err = r.conn.Receive() {
		if next.Exit != nil {
			r.last = next
			return
		}
		select {
		case r.answers <- next:
		default:
		}
	}
}

// ask returns when an order has been carried out, or the process has ended.
func (r *remote) ask(o order) state {
	r.asking.Lock()
	defer r.asking.Unlock()
	_ = r.conn.Send(message{order: o}) // follow tells of a connection that has ended
	select {
	case answer := <-r.answers:
		return answer
	case <-r.ended:
	case <-time.After(timeout):
		_ = r.conn.Close()
		<-r.ended
	}
	return r.last
}

func (r *remote) Signal(signal syscall.Signal) { r.ask(order{Signal: int(signal)}) }
func (r *remote) Yield(steps int)              { r.ask(order{Yield: steps}) }
func (r *remote) Time() process.Time           { return r.ask(order{Time: true}).Time }
func (r *remote) State() process.State         { return r.ask(order{State: true}).State }
func (r *remote) Memory() int64                { return r.ask(order{Memory: true}).Memory }

func (r *remote) Wait() process.Exit {
	<-r.ended
	return *r.last.Exit
}
