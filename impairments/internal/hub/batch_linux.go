package hub

import (
	"encoding/binary"
	"unsafe"

	"golang.org/x/sys/unix"
)

// BatchSize is the most frames that a Batch holds.
const BatchSize = 64

// mmsghdr is the kernel's struct of that name.
type mmsghdr struct {
	header unix.Msghdr
	_      uint32
}

// Batch gathers frames for one sendmmsg call.
type Batch struct {
	// FD is a packet socket.
	FD int
	// Len is the number of frames that wait.
	Len       int
	messages  [BatchSize]mmsghdr
	vectors   [BatchSize]unix.Iovec
	addresses [BatchSize]unix.RawSockaddrLinklayer
}

// Add queues a frame for an interface. The frame must not change until Write.
func (b *Batch) Add(ifindex int, frame []byte) {
	i := b.Len
	b.Len++
	b.addresses[i] = unix.RawSockaddrLinklayer{
		Family:   unix.AF_PACKET,
		Protocol: binary.NativeEndian.Uint16(frame[12:]),
		Ifindex:  int32(ifindex),
	}
	b.vectors[i].Base = &frame[0]
	b.vectors[i].SetLen(len(frame))
	b.messages[i].header = unix.Msghdr{
		Name:    (*byte)(unsafe.Pointer(&b.addresses[i])),
		Namelen: unix.SizeofSockaddrLinklayer,
		Iov:     &b.vectors[i],
		Iovlen:  1,
	}
}

// Write sends the batch and returns how many frames the host had no room for.
func (b *Batch) Write() (lost uint64) {
	for i := 0; i < b.Len; {
		sent, _, errno := unix.Syscall6(unix.SYS_SENDMMSG, uintptr(b.FD),
			uintptr(unsafe.Pointer(&b.messages[i])), uintptr(b.Len-i), unix.MSG_DONTWAIT, 0, 0)
		switch errno {
		case 0:
			i += int(sent)
		case unix.EINTR:
		case unix.ENOBUFS, unix.ENETDOWN, unix.ENXIO, unix.EMSGSIZE:
			// The receiver's interface is down, gone, or refuses the size.
			i++
		default:
			lost++
			i++
		}
	}
	b.Len = 0
	return lost
}
