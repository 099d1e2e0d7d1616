package rtnl

import (
	"errors"
	"fmt"
	"iter"
	"sync"

	"golang.org/x/sys/unix"
)

const (
	// maxWrite keeps a write below the smallest send buffer that a host is likely to give.
	maxWrite = 16 << 10
	// maxRead is the most that the kernel puts into one datagram of a dump.
	maxRead = 32 << 10
)

var buffers = sync.Pool{New: func() any { return new([maxRead]byte) }}

// Socket sends requests to the network namespace in which it was opened.
// It is safe for concurrent use.
type Socket struct {
	mu sync.Mutex
	fd int
}

// Open opens a socket in the calling thread's network namespace.
func Open() (*Socket, error) {
	fd, err := open(0)
	if err != nil {
		return nil, err
	}
	return &Socket{fd: fd}, nil
}

func open(groups uint32) (int, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return -1, fmt.Errorf("open a netlink socket: %w", err)
	}
	if err := unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: groups}); err != nil {
		unix.Close(fd)
		return -1, fmt.Errorf("bind a netlink socket: %w", err)
	}
	return fd, nil
}

// FD is the socket's descriptor, which also serves for interface ioctls.
func (s *Socket) FD() int { return s.fd }

// Close closes the socket.
func (s *Socket) Close() error { return unix.Close(s.fd) }

// Send carries out every request of a batch, and returns the first refusal.
func (s *Socket) Send(b *Batch) error {
	b.finish()
	s.mu.Lock()
	defer s.mu.Unlock()
	var first error
	for rest := b.data; len(rest) > 0; {
		size := 0
		for size < len(rest) && size < maxWrite {
			size += int(native.Uint32(rest[size:]))
		}
		if _, err := unix.Write(s.fd, rest[:size]); err != nil {
			return err
		}
		if err := s.refusal(); first == nil {
			first = err
		}
		rest = rest[size:]
	}
	return first
}

// refusal empties the socket. The kernel has done the requests by the time the
// write returns, and answers only those that failed.
func (s *Socket) refusal() (first error) {
	var answer [unix.SizeofNlMsghdr + 4]byte
	for {
		_, _, err := unix.Recvfrom(s.fd, answer[:], unix.MSG_DONTWAIT)
		switch {
		case errors.Is(err, unix.EAGAIN):
			return first
		case errors.Is(err, unix.ENOBUFS):
		case err != nil:
			return err
		case first == nil:
			first = errno(answer[unix.SizeofNlMsghdr:])
		}
	}
}

func errno(body []byte) error {
	if len(body) < 4 || native.Uint32(body) == 0 {
		return nil
	}
	return unix.Errno(-int32(native.Uint32(body)))
}

// Routes appends the main table's routes of one family to a list.
func (s *Socket) Routes(list []Route, family byte) ([]Route, error) {
	var b Batch
	b.request(unix.RTM_GETROUTE, unix.NLM_F_DUMP)
	b.data = append(b.data, make([]byte, unix.SizeofRtMsg)...)
	b.data[unix.SizeofNlMsghdr] = family
	b.finish()

	buffer := buffers.Get().(*[maxRead]byte)
	defer buffers.Put(buffer)
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, err := unix.Write(s.fd, b.data); err != nil {
		return nil, fmt.Errorf("ask for routes: %w", err)
	}
	for {
		n, err := unix.Read(s.fd, buffer[:])
		if err != nil {
			return nil, fmt.Errorf("read routes: %w", err)
		}
		for m := range messages(buffer[:n]) {
			if m.kind == unix.NLMSG_DONE || m.kind == unix.NLMSG_ERROR {
				return list, errno(m.body)
			}
			if route, ok := parseRoute(m.body); ok {
				list = append(list, route)
			}
		}
	}
}

type message struct {
	kind, flags uint16
	body        []byte
}

func messages(data []byte) iter.Seq[message] {
	return func(yield func(message) bool) {
		for len(data) >= unix.SizeofNlMsghdr {
			size := int(native.Uint32(data))
			if size < unix.SizeofNlMsghdr || size > len(data) {
				return
			}
			if !yield(message{native.Uint16(data[4:]), native.Uint16(data[6:]), data[unix.SizeofNlMsghdr:size]}) {
				return
			}
			data = data[min(align(size), len(data)):]
		}
	}
}
