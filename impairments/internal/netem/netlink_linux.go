package netem

import (
	"encoding/binary"
	"errors"
	"fmt"
	"syscall"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// batchBytes keeps a batch, and the errors it may earn, within socket buffers.
const batchBytes = 16 << 10

var native = binary.NativeEndian

// conn sends routing requests in batches. The first failure sticks, since
// what follows it would build on something missing.
type conn struct {
	fd      int
	pending []byte
	// modules names, by sequence number, the module that each request needs.
	modules []string
	reply   []byte
	err     error
}

// moduleError is the kernel's refusal of a request.
type moduleError struct {
	module string
	errno  unix.Errno
}

func (e *moduleError) Error() string {
	return fmt.Sprintf("the kernel refused a request to %s: %v", e.module, e.errno)
}

func (e *moduleError) Unwrap() error { return e.errno }

func dial(namespace int) (*conn, error) {
	var fd int
	err := hub.Enter(namespace, func() (err error) {
		fd, err = unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("open a netlink socket: %w", err)
	}
	return &conn{fd: fd, reply: make([]byte, 64<<10)}, nil
}

// Close closes the socket. The qdiscs go with the hub's namespace.
func (c *conn) Close() error { return unix.Close(c.fd) }

func (c *conn) add(module string, kind, flags uint16, header []byte, attributes ...*nl.RtAttr) {
	start := len(c.pending)
	c.pending = pack(c.pending, unix.NlMsghdr{Type: kind, Flags: flags | unix.NLM_F_REQUEST, Seq: uint32(len(c.modules))})
	c.pending = append(c.pending, header...)
	for _, attribute := range attributes {
		c.pending = append(c.pending, attribute.Serialize()...)
	}
	native.PutUint32(c.pending[start:], uint32(len(c.pending)-start))
	c.modules = append(c.modules, module)
	if len(c.pending) >= batchBytes {
		c.err = c.flush()
	}
}

// flush sends what is pending. The kernel handles requests inside the write,
// and answers only those that fail.
func (c *conn) flush() error {
	if c.err == nil && len(c.pending) > 0 {
		if _, c.err = unix.Write(c.fd, c.pending); c.err == nil {
			c.err = c.drain(func([]byte) {})
		}
	}
	c.pending, c.modules = c.pending[:0], c.modules[:0]
	return c.err
}

// ask calls each with the body of every message of the answer to a request.
func (c *conn) ask(kind, flags uint16, header []byte, each func(body []byte)) error {
	c.add("rtnetlink", kind, flags, header)
	_, err := unix.Write(c.fd, c.pending)
	if err == nil {
		err = c.drain(each)
	}
	c.pending, c.modules = c.pending[:0], c.modules[:0]
	return err
}

// drain reads all replies. Each read of a listing queues its next part.
func (c *conn) drain(each func(body []byte)) (refusal error) {
	for {
		n, _, err := unix.Recvfrom(c.fd, c.reply, unix.MSG_DONTWAIT)
		if errors.Is(err, unix.EAGAIN) {
			return refusal
		}
		if err != nil {
			return errors.Join(refusal, fmt.Errorf("read from netlink: %w", err))
		}
		messages, err := syscall.ParseNetlinkMessage(c.reply[:n])
		if err != nil {
			return fmt.Errorf("read from netlink: %w", err)
		}
		for _, m := range messages {
			switch {
			case m.Header.Type == unix.NLMSG_ERROR && refusal == nil:
				refusal = &moduleError{c.modules[m.Header.Seq], unix.Errno(-int32(native.Uint32(m.Data)))}
			case m.Header.Type >= unix.NLMSG_MIN_TYPE:
				each(m.Data)
			}
		}
	}
}

// pack appends one of the kernel's structs, which must have no hidden padding.
func pack[T any](to []byte, value T) []byte {
	packed, err := binary.Append(to, native, value)
	if err != nil {
		panic(err)
	}
	return packed
}

func attribute[T any](kind int, value T) *nl.RtAttr { return nl.NewRtAttr(kind, pack(nil, value)) }

func text(kind int, value string) *nl.RtAttr { return nl.NewRtAttr(kind, nl.ZeroTerminated(value)) }

func nest(kind int, children ...*nl.RtAttr) *nl.RtAttr {
	parent := nl.NewRtAttr(kind, nil)
	for _, child := range children {
		parent.AddChild(child)
	}
	return parent
}

// find returns the value of an attribute, or nil.
func find(attributes []byte, kind uint16) []byte {
	parsed, _ := nl.ParseRouteAttr(attributes)
	for _, a := range parsed {
		if a.Attr.Type == kind {
			return a.Value
		}
	}
	return nil
}
