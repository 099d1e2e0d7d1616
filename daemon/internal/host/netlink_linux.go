package host

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"os"
	"syscall"
	"unsafe"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// Netlink is a connection to the kernel's routing subsystem. It sends many
// requests with one system call, and reuses its two buffers.
type Netlink struct {
	socket   *nl.NetlinkSocket
	out      []byte // requests not yet sent
	last     int    // where the newest of them starts
	in       []byte
	sequence uint32
}

// OpenNetlink connects to the kernel.
func OpenNetlink() (*Netlink, error) {
	socket, err := nl.Subscribe(unix.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("netlink: %w", err)
	}
	// Lets the kernel filter dumps. Before Linux 4.20 it sends everything.
	_ = unix.SetsockoptInt(socket.GetFd(), unix.SOL_NETLINK, unix.NETLINK_GET_STRICT_CHK, 1)
	// The kernel fills at most 8 KiB at a time unless it is offered more.
	return &Netlink{socket: socket, in: make([]byte, 8<<10)}, nil
}

// Close ends the connection.
func (n *Netlink) Close() { n.socket.Close() }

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

// exchange sends the queued requests and calls each for every answer. The kernel
// has carried them out by the time the write returns, and queues the next part
// of a dump during each read, so an empty socket means that all is answered.
func (n *Netlink) exchange(each func(syscall.NetlinkMessage)) error {
	fd := n.socket.GetFd()
	_, _, errno := unix.RawSyscall(unix.SYS_WRITE, uintptr(fd), uintptr(unsafe.Pointer(&n.out[0])), uintptr(len(n.out)))
	n.out = n.out[:0]
	for errno == 0 {
		var data []byte
		if data, errno = read(fd, n.in); errno == unix.EAGAIN {
			return nil
		}
		for len(data) > 0 {
			header, _ := split[syscall.NlMsghdr](data)
			size := int(header.Len)
			if size < unix.SizeofNlMsghdr || size > len(data) {
				return os.NewSyscallError("netlink", unix.EINVAL)
			}
			each(syscall.NetlinkMessage{Header: header, Data: data[unix.SizeofNlMsghdr:size]})
			data = data[min(aligned(size), len(data)):]
		}
	}
	return os.NewSyscallError("netlink", errno)
}

// commit sends the queued requests and reports those that the kernel refused,
// counting from 0. No acknowledgement is asked for, so success is silent.
func (n *Netlink) commit(count int, refused func(i int, err unix.Errno)) error {
	first := n.sequence - uint32(count) + 1
	return n.exchange(func(m syscall.NetlinkMessage) {
		if i := m.Header.Seq - first; m.Header.Type == unix.NLMSG_ERROR && i < uint32(count) {
			refused(int(i), errorCode(m.Data))
		}
	})
}

var errDumpInterrupted = errors.New("netlink: the table changed while it was read")

// dump asks for a whole table and calls each for every row.
func (n *Netlink) dump(kind uint16, filter []byte, each func(body []byte)) error {
	n.request(kind, unix.NLM_F_DUMP, filter)
	var interrupted error
	code := unix.EAGAIN // until the dump's last message gives its own
	err := n.exchange(func(m syscall.NetlinkMessage) {
		if m.Header.Seq != n.sequence {
			return
		}
		if m.Header.Flags&unix.NLM_F_DUMP_INTR != 0 {
			interrupted = errDumpInterrupted
		}
		if m.Header.Type == unix.NLMSG_DONE || m.Header.Type == unix.NLMSG_ERROR {
			code = errorCode(m.Data)
		} else {
			each(m.Data)
		}
	})
	if err == nil && code != 0 {
		return os.NewSyscallError("netlink", code)
	}
	return cmp.Or(err, interrupted)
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

// decode splits the body of a message into its fixed part and its attributes,
// which end at one that does not fit. Unlike the library's parser it allocates
// nothing, and the daemon reads its whole table again and again.
func decode[T any](body []byte) (T, iter.Seq2[uint16, []byte]) {
	fixed, rest := split[T](body)
	return fixed, func(yield func(uint16, []byte) bool) {
		for data := rest; ; {
			header, _ := split[unix.RtAttr](data)
			size := int(header.Len)
			if size < unix.SizeofRtAttr || size > len(data) || !yield(header.Type, data[unix.SizeofRtAttr:size]) {
				return
			}
			data = data[min(aligned(size), len(data)):]
		}
	}
}

func aligned(size int) int { return (size + 3) &^ 3 }

func uint32Of(value []byte) uint32 {
	v, _ := split[uint32](value)
	return v
}
