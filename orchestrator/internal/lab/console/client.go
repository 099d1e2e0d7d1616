package console

import (
	"context"
	"net"
	"os"
	"syscall"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/jsonconn"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Client makes requests of one lab. It is safe for concurrent use. A request to
// a lab that is still being built waits for it.
type Client struct {
	// Dial opens a connection that leads through the lab's Listener.
	Dial func() (*net.UnixConn, error)
}

// Files are a program's standard input, output and error.
type Files [3]*os.File

// NewProgram describes a command that is given in this process's working folder.
func NewProgram(node string, args []string) Program {
	// Without one, the program starts in its node's folder.
	dir, _ := os.Getwd()
	program := Program{Node: node, Dir: dir}
	for _, arg := range args {
		program.Args = append(program.Args, []byte(arg))
	}
	return program
}

// Exec runs a program and returns its exit code, as a shell gives it. The program
// gets the signals, which may be nil, and is hung up on if the context ends.
func (c Client) Exec(ctx context.Context, program Program, files Files, signals <-chan os.Signal) (int, error) {
	answer, err := c.ask(ctx, request{Exec: &program}, files[:], signals)
	return answer.ExitCode, err
}

// Link changes the link between two nodes, and returns its new state.
func (c Client) Link(ctx context.Context, a, b string, edit topologies.LinkEdit) (*result.LinkStatus, error) {
	answer, err := c.ask(ctx, request{Link: &linkRequest{a, b, edit}}, nil, nil)
	return answer.Link, err
}

// Status describes some nodes, or all of them if none is named.
func (c Client) Status(ctx context.Context, nodes ...string) (*result.Status, error) {
	answer, err := c.ask(ctx, request{Status: &statusRequest{nodes}}, nil, nil)
	return answer.Status, err
}

// WaitForRoutes returns when the forwarding path of every pair of joined nodes arrives.
func (c Client) WaitForRoutes(ctx context.Context) error {
	_, err := c.ask(ctx, request{Wait: true}, nil, nil)
	return err
}

// Stop tells the lab to conclude. It does not wait for that.
func (c Client) Stop(ctx context.Context) error {
	_, err := c.ask(ctx, request{Stop: true}, nil, nil)
	return err
}

func (c Client) ask(ctx context.Context, r request, files []*os.File, signals <-chan os.Signal) (reply, error) {
	if err := ctx.Err(); err != nil {
		return reply{}, err
	}
	stream, err := c.Dial()
	if err != nil {
		return reply{}, err
	}
	conn := jsonconn.New[reply, request](stream)
	defer conn.Close()
	if sendFiles(stream, files...) != nil || conn.Send(r) != nil {
		return reply{}, ErrStopped
	}
	answered := make(chan reply, 1)
	go func() {
		answer, err := conn.Receive()
		if err != nil {
			answer.setError(ErrStopped)
		}
		answered <- answer
	}()
	for {
		select {
		case answer := <-answered:
			return answer, answer.err()
		case signal := <-signals:
			number, _ := signal.(syscall.Signal)
			_ = conn.Send(request{Signal: number}) // a lab that has gone shows in the answer
		case <-ctx.Done():
			return reply{}, ctx.Err()
		}
	}
}
