package console

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"syscall"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/jsonconn"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

const (
	// hangUpGrace is how long a program whose caller has gone has between SIGHUP and SIGKILL.
	hangUpGrace = time.Second
	// The exit codes that a shell gives for a program that it cannot start.
	exitCannotRun, exitNotFound = 126, 127
)

// Handler is what requests act on. Its methods are called concurrently.
type Handler interface {
	Exec(Program, Files) (process.Process, error)
	Link(a, b string, edit topologies.LinkEdit) (*result.LinkStatus, error)
	Status(nodes []string) (*result.Status, error)
	WaitForRoutes(context.Context) error
	Stop()
}

// Serve answers the requests that come through the inside of a Listener, until that is closed.
func Serve(inside *os.File, lab Handler) error {
	listener, err := adopt(inside)
	if err != nil {
		return err
	}
	defer listener.Close()
	for {
		files, err := receiveFiles(listener)
		if err != nil {
			return err
		}
		for _, file := range files {
			// A connection that cannot be served is closed, which its client reports.
			if conn, err := adopt(file); err == nil {
				go serve(conn, lab)
			}
		}
	}
}

func serve(stream *net.UnixConn, lab Handler) {
	conn := jsonconn.New[request, reply](stream)
	defer conn.Close()
	files, err := receiveFiles(stream)
	defer closeAll(files)
	if err != nil {
		return
	}
	r, err := conn.Receive()
	if err != nil {
		return
	}
	var answer reply
	switch {
	case r.Exec != nil && len(files) == len(Files{}):
		answer.ExitCode, err = run(conn, lab, *r.Exec, Files(files))
	case r.Link != nil:
		answer.Link, err = lab.Link(r.Link.A, r.Link.B, r.Link.Edit)
	case r.Status != nil:
		answer.Status, err = lab.Status(r.Status.Nodes)
	case r.Wait:
		ctx, hangUp := context.WithCancel(context.Background())
		go func() { _, _ = conn.Receive(); hangUp() }()
		err = lab.WaitForRoutes(ctx)
	case r.Stop:
		lab.Stop()
	default:
		err = errors.New("the lab does not know this request; use the meshbed that started it")
	}
	answer.setError(err)
	_ = conn.Send(answer) // a client that has gone needs none
}

func run(conn *jsonconn.Conn[request, reply], lab Handler, program Program, files Files) (int, error) {
	running, err := lab.Exec(program, files)
	if code, cause := startFailure(err); code != 0 && len(program.Args) > 0 {
		_, _ = fmt.Fprintf(files[2], "meshbed: %s in %s: %s\n", program.Args[0], program.Node, cause)
		return code, nil
	} else if err != nil {
		return 0, err
	}
	// Whoever is at the other end of a pipe must see it close when the program closes it.
	closeAll(files[:])
	go func() {
		for {
			next, err := conn.Receive()
			if err != nil {
				running.Signal(syscall.SIGHUP)
				time.AfterFunc(hangUpGrace, func() { running.Signal(syscall.SIGKILL) })
				return
			}
			running.Signal(next.Signal)
		}
	}()
	return running.Wait().Code, nil
}

// startFailure tells the errors that are the program's own, which a shell would turn into an exit code.
func startFailure(err error) (code int, cause string) {
	switch {
	case errors.Is(err, exec.ErrNotFound), errors.Is(err, fs.ErrNotExist):
		return exitNotFound, "command not found"
	case errors.Is(err, syscall.EACCES), errors.Is(err, syscall.EISDIR), errors.Is(err, syscall.ENOEXEC):
		return exitCannotRun, "not a program that can be run"
	default:
		return 0, ""
	}
}

func closeAll(files []*os.File) {
	for _, file := range files {
		_ = file.Close()
	}
}
