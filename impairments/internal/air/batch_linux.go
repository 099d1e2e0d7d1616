package air

import (
	"encoding/binary"
	"unsafe"

	"golang.org/x/sys/unix"
)

const batchSize = 64

// mmsghdr is the kernel's struct of that name.
type mmsghdr struct {
	header unix.Msghdr
	_      uint32
}

// batch gathers frames for one sendmmsg call.
type batch struct {
	fd        int
	length    int
	messages  [batchSize]mmsghdr
	vectors   [batchSize]unix.Iovec
	addresses [batchSize]unix.RawSockaddrLinklayer
}

func (b *batch) add(ifindex int, frame []byte) {
	i := b.length
	b.length++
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

// write sends the batch and returns how many frames the host had no room for.
func (b *batch) write() (lost uint64) {
	for i := 0; i < b.length; {
		sent, _, errno := unix.Syscall6(unix.SYS_SENDMMSG, uintptr(b.fd),
			uintptr(unsafe.Pointer(&b.messages[i])), uintptr(b.length-i), unix.MSG_DONTWAIT, 0, 0)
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
	b.length = 0
	return lost
}
