package hub

import (
	"encoding/binary"
	"errors"
	"fmt"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// slotSize holds the kernel's header and a frame of the usual MTU.
	slotSize  = 2048
	blockSize = 1 << 16
	// The ring grows with the network, from 8 to 64 MiB.
	slotsPerPort = 16
	minSlots     = 4096
	maxSlots     = 32768
)

// Ring is a packet socket on all interfaces of a hub, read through memory that
// it shares with the kernel. Unlike a large socket buffer, that needs no root.
// It is TPACKET_V2, because V3 holds frames back until a block is full.
type Ring struct {
	FD     int
	memory []byte
	next   int
	lost   uint64
}

// Packet is a frame in a Ring, valid until Release.
type Packet struct {
	Frame    []byte
	Ifindex  int
	Outgoing bool
	// Stamp is when the kernel saw the frame, in nanoseconds of Unix time.
	Stamp int64
}

// Age returns how long the packet has waited.
func (p Packet) Age(now time.Time) time.Duration {
	return max(time.Duration(now.UnixNano()-p.Stamp), 0)
}

// OpenRing starts to receive in the hub that a descriptor names, once prepare
// has set the socket's options.
func OpenRing(namespace, ports int, prepare func(fd int) error) (*Ring, error) {
	var fd int
	err := Enter(namespace, func() (err error) {
		fd, err = unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC, 0)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("open a packet socket: %w", err)
	}
	r := &Ring{FD: fd}
	if err = prepare(fd); err == nil {
		err = r.start(min(max(slotsPerPort*ports, minSlots), maxSlots))
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("set up a packet ring: %w", err), r.Close())
	}
	return r, nil
}

func (r *Ring) start(slots int) (err error) {
	if err := unix.SetsockoptInt(r.FD, unix.SOL_PACKET, unix.PACKET_VERSION, unix.TPACKET_V2); err != nil {
		return err
	}
	blocks := slots * slotSize / blockSize
	request := unix.TpacketReq{
		Block_size: blockSize, Block_nr: uint32(blocks),
		Frame_size: slotSize, Frame_nr: uint32(blocks * blockSize / slotSize),
	}
	if err := unix.SetsockoptTpacketReq(r.FD, unix.SOL_PACKET, unix.PACKET_RX_RING, &request); err != nil {
		return err
	}
	if r.memory, err = unix.Mmap(r.FD, 0, blocks*blockSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED); err != nil {
		return err
	}
	everything := binary.NativeEndian.Uint16([]byte{0, unix.ETH_P_ALL})
	return unix.Bind(r.FD, &unix.SockaddrLinklayer{Protocol: everything})
}

func (r *Ring) header() *unix.Tpacket2Hdr {
	return (*unix.Tpacket2Hdr)(unsafe.Pointer(&r.memory[r.next]))
}

// Peek returns the oldest frame, if there is one. A frame too long for the ring
// is passed over and counted as lost.
func (r *Ring) Peek() (Packet, bool) {
	for {
		h := r.header()
		if atomic.LoadUint32(&h.Status)&unix.TP_STATUS_USER == 0 {
			return Packet{}, false
		}
		if h.Snaplen < h.Len || h.Len < ethernetHeader {
			r.lost++
			r.Release()
			continue
		}
		from := (*unix.RawSockaddrLinklayer)(unsafe.Pointer(&r.memory[r.next+unix.SizeofTpacket2Hdr]))
		return Packet{
			Frame:    r.memory[r.next+int(h.Mac):][:h.Len],
			Ifindex:  int(from.Ifindex),
			Outgoing: from.Pkttype == unix.PACKET_OUTGOING,
			Stamp:    int64(h.Sec)*int64(time.Second) + int64(h.Nsec),
		}, true
	}
}

// Release gives the oldest frame's slot back to the kernel.
func (r *Ring) Release() {
	atomic.StoreUint32(&r.header().Status, unix.TP_STATUS_KERNEL)
	if r.next += slotSize; r.next == len(r.memory) {
		r.next = 0
	}
}

// Lost returns how many frames have not fitted into the ring.
func (r *Ring) Lost() uint64 {
	// Reading the kernel's count resets it.
	if stats, err := unix.GetsockoptTpacketStats(r.FD, unix.SOL_PACKET, unix.PACKET_STATISTICS); err == nil {
		r.lost += uint64(stats.Drops)
	}
	return r.lost
}

// Close frees the ring. Lost keeps its last answer.
func (r *Ring) Close() (err error) {
	r.Lost()
	if r.memory != nil {
		err = unix.Munmap(r.memory)
	}
	fd := r.FD
	r.FD, r.memory = -1, nil
	return errors.Join(err, unix.Close(fd))
}
