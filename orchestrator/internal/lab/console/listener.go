package console

import (
	"errors"
	"fmt"
	"net"
	"os"
)

// Listener is the way into one lab, held by the process that started it.
type Listener struct {
	// Inside is the supervisor's end, for Serve.
	Inside  *os.File
	outside *net.UnixConn
}

// NewListener makes the listener of a lab that is yet to be started.
func NewListener() (*Listener, error) {
	outside, inside, err := socketPair()
	if err != nil {
		return nil, fmt.Errorf("make the lab's control socket: %w", err)
	}
	return &Listener{Inside: inside, outside: outside}, nil
}

// Admit hands the far end of a Client's connection to the supervisor. The caller may close it then.
func (d *Listener) Admit(conn *os.File) error {
	if sendFiles(d.outside, conn) != nil {
		return ErrStopped
	}
	return nil
}

// Client returns a client for use in this process.
func (d *Listener) Client() Client {
	return Client{Dial: func() (*net.UnixConn, error) {
		near, far, err := socketPair()
		if err != nil {
			return nil, err
		}
		defer far.Close()
		if err := d.Admit(far); err != nil {
			_ = near.Close()
			return nil, err
		}
		return near, nil
	}}
}

// Close ends the requests that a supervisor which has gone did not take, and refuses later ones.
func (d *Listener) Close() error { return errors.Join(d.Inside.Close(), d.outside.Close()) }

// adopt makes a connection of a Unix socket's file, which it closes.
func adopt(file *os.File) (*net.UnixConn, error) {
	defer file.Close()
	conn, err := net.FileConn(file)
	if err != nil {
		return nil, err
	}
	if unix, ok := conn.(*net.UnixConn); ok {
		return unix, nil
	}
	return nil, errors.Join(errors.New("not a Unix socket"), conn.Close())
}
