package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/console"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/jsonconn"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Claim holds a name for one lab. Connections to it wait until Serve is called.
type Claim struct {
	listener *net.UnixListener

	mu sync.Mutex
	// waiting holds the connections forDown.
	waiting []*net.UnixConn
}

// NewClaim takes a name that no running lab of this user has.
func NewClaim(name string) (*Claim, error) {
	path := socketPath(name)
	if name != NameFor(name) {
		return nil, topologies.Place{File: "--name"}.Errorf("%q cannot name a lab; write up to %d letters, digits, dashes and dots, such as %s", name, longestName, NameFor(name))
	}
	if len(path) > longestPath {
		return nil, badFolder(fmt.Errorf("%s is too long for a socket", path))
	}
	if err := os.MkdirAll(folder(), 0o700); err != nil {
		return nil, badFolder(err)
	}
	if err := checkPrivate(folder()); err != nil {
		return nil, badFolder(err)
	}
	held, err := lock(folder())
	if err != nil {
		return nil, badFolder(err)
	}
	defer held.Close()
	if answers(name) {
		return nil, topologies.Place{}.Errorf("the lab %s is already running; give this one another --name, or stop that with 'meshbed down --name %[1]s'", name)
	}
	if left, err := os.Lstat(path); err == nil && left.Mode().Type() == fs.ModeSocket {
		_ = os.Remove(path) // listening tells of a failure
	}
	listener, err := net.ListenUnix("unix", &net.UnixAddr{Name: path})
	if err != nil {
		return nil, badFolder(err)
	}
	if err := os.Chmod(path, 0o600); err != nil {
		return nil, errors.Join(badFolder(err), listener.Close())
	}
	return &Claim{listener: listener}, nil
}

// Serve leads connections through a lab's listener, until Release.
func (c *Claim) Serve(listener *console.Listener) {
	for {
		switch conn, err := c.listener.AcceptUnix(); {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			// Descriptors or memory are short, which may pass.
			time.Sleep(100 * time.Millisecond)
		default:
			go c.lead(conn, listener)
		}
	}
}

// lead tells a client of a failure by closing its connection.
func (c *Claim) lead(conn *net.UnixConn, listener *console.Listener) {
	var whom [1]byte
	_, _ = io.ReadFull(conn, whom[:])
	switch whom[0] {
	case forDown:
		c.mu.Lock()
		c.waiting = append(c.waiting, conn)
		c.mu.Unlock()
		_ = listener.Client().Stop(context.Background())
		return
	case forSupervisor:
		if file, err := conn.File(); err == nil {
			_ = listener.Admit(file)
			_ = file.Close()
		}
	}
	_ = conn.Close()
}

// Release frees the name, and tells whoever asked for the lab's end how that went.
func (c *Claim) Release(res *result.Result, err error) {
	_ = c.listener.Close()
	var end ending
	if res != nil {
		dir, absErr := filepath.Abs(res.Dir)
		end.Dir, err = dir, cmp.Or(err, absErr)
	}
	if err != nil {
		end.Failure = err.Error()
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, stream := range c.waiting {
		conn := jsonconn.New[struct{}, ending](stream)
		_ = conn.Send(end) // one that has gone needs no answer
		_ = conn.Close()
	}
}
