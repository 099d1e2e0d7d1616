package host

import (
	"errors"
	"fmt"
	"iter"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Netlink is a connection to the kernel's routing subsystem. It is written
// here, not taken from a library, to send many requests with one system call
// and no garbage.
type Netlink struct {
	fd       int
	portID   uint32
	out      []byte // requests not yet sent
	last     int    // where the newest of them starts
	in       []byte
	sequence uint32
}

// OpenNetlink connects to the kernel.
func OpenNetlink() (*Netlink, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("netlink: %w", err)
	}
	var name unix.Sockaddr
	if err = unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK}); err == nil {
		name, err = unix.Getsockname(fd)
	}
	if err != nil {
		unix.Close(fd)
		return nil, fmt.Errorf("netlink: %w", err)
	}
	// Lets the kernel filter dumps. Before Linux 4.20 it sends everything.
	_ = unix.SetsockoptInt(fd, unix.SOL_NETLINK, unix.NETLINK_GET_STRICT_CHK, 1)
	// The kernel fills at most 8 KiB at a time unless it is offered more.
	return &Netlink{fd: fd, portID: name.(*unix.SockaddrNetlink).Pid, in: make([]byte, 8<<10)}, nil
}

// Close ends the connection.
func (n *Netlink) Close() { unix.Close(n.fd) }

// request queues a message. Messages are numbered consecutively.
func (n *Netlink) request(kind, flags uint16, body []byte) {
	n.sequence++
	n.last = len(n.out)
	header := unix.NlMsghdr{Len: uint32(unix.SizeofNlMsghdr + len(body)), Type: kind, Flags: flags | unix.NLM_F_REQUEST, Seq: n.sequence}
	n.out = append(append(n.out, bytesOf(&header)...), body...)
}

// attribute adds to the newest request a value whose size is a multiple of 4.
func (n *Netlink) attribute(kind uint16, value []byte) {
	header := unix.RtAttr{Len: uint16(unix.SizeofRtAttr + len(value)), Type: kind}
	n.out = append(append(n.out, bytesOf(&header)...), value...)
	native.PutUint32(n.out[n.last:], uint32(len(n.out)-n.last))
}

// send passes the queued requests to the kernel, which has carried them out and
// queued its answers by the time the call returns.
func (n *Netlink) send() error {
	_, _, errno := unix.RawSyscall(unix.SYS_WRITE, uintptr(n.fd), uintptr(unsafe.Pointer(&n.out[0])), uintptr(len(n.out)))
	n.out = n.out[:0]
	if errno != 0 {
		return os.NewSyscallError("netlink", errno)
	}
	return nil
}

// commit sends the queued requests and reports those that the kernel refused,
// counting from 0. No acknowledgement is asked for, so success is silent.
func (n *Netlink) commit(count int, refused func(i int, err unix.Errno)) error {
	first := n.sequence - uint32(count) + 1
	if err := n.send(); err != nil {
		return err
	}
	for {
		data, errno := read(n.fd, n.in)
		if errno == unix.EAGAIN {
			return nil
		} else if errno != 0 {
			return os.NewSyscallError("netlink", errno)
		}
		for header, body := range messages(data) {
			if i := header.Seq - first; header.Type == unix.NLMSG_ERROR && i < uint32(count) {
				refused(int(i), errorCode(body))
			}
		}
	}
}

var errDumpInterrupted = errors.New("netlink: the table changed while it was read")

// dump asks for a whole table and calls each for every row.
func (n *Netlink) dump(kind uint16, filter []byte, each func(body []byte)) (err error) {
	n.request(kind, unix.NLM_F_DUMP, filter)
	if err := n.send(); err != nil {
		return err
	}
	for {
		data, errno := read(n.fd, n.in)
		if errno != 0 {
			return os.NewSyscallError("netlink", errno)
		}
		for header, body := range messages(data) {
			if header.Seq != n.sequence {
				continue
			}
			if header.Flags&unix.NLM_F_DUMP_INTR != 0 {
				err = errDumpInterrupted
			}
			if header.Type != unix.NLMSG_DONE && header.Type != unix.NLMSG_ERROR {
				each(body)
			} else if code := errorCode(body); code != 0 {
				return os.NewSyscallError("netlink", code)
			} else {
				return err
			}
		}
	}
}

func read(fd int, buffer []byte) ([]byte, unix.Errno) {
	n, _, errno := unix.RawSyscall(unix.SYS_READ, uintptr(fd), uintptr(unsafe.Pointer(&buffer[0])), uintptr(len(buffer)))
	if errno != 0 {
		return nil, errno
	}
	return buffer[:n], 0
}

func errorCode(body []byte) unix.Errno {
	code, _ := split[int32](body)
	return unix.Errno(-code)
}

func aligned(size int) int { return (size + 3) &^ 3 }

// messages walks a datagram, and stops at a message that does not fit in it.
func messages(data []byte) iter.Seq2[unix.NlMsghdr, []byte] {
	return func(yield func(unix.NlMsghdr, []byte) bool) {
		for {
			header, _ := split[unix.NlMsghdr](data)
			size := int(header.Len)
			if size < unix.SizeofNlMsghdr || size > len(data) || !yield(header, data[unix.SizeofNlMsghdr:size]) {
				return
			}
			data = data[min(aligned(size), len(data)):]
		}
	}
}

// attributes walks the tail of a message in the same way.
func attributes(data []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for {
			header, _ := split[unix.RtAttr](data)
			size := int(header.Len)
			if size < unix.SizeofRtAttr || size > len(data) || !yield(header.Type, data[unix.SizeofRtAttr:size]) {
				return
			}
			data = data[min(aligned(size), len(data)):]
		}
	}
}

func uint32Of(value []byte) uint32 {
	v, _ := split[uint32](value)
	return v
}
