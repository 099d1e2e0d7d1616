package netem

import (
	"math"
	"sync"
	"time"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments/internal/channel"
	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// watcher shows the Tap the frames that the kernel carries: as sent where they
// fan out, after the shaper, and as received where they leave the hub.
type watcher struct {
	config             *hub.Config
	senders, receivers map[int]channel.Port

	mu   sync.Mutex
	ring *hub.Ring
	late hub.Lateness
}

func newWatcher(w *wiring) (*watcher, error) {
	t := &watcher{config: w.config, senders: map[int]channel.Port{}, receivers: map[int]channel.Port{}}
	for p, port := range w.ports {
		t.senders[port.fanOut.device] = channel.Port(p)
		t.receivers[w.config.Ifindex[p]] = channel.Port(p)
	}
	var err error
	t.ring, err = hub.OpenRing(w.config, func(fd int) error {
		if w.config.TapAll {
			return nil
		}
		return attach(fd, controlOnly(w.config.ControlPorts))
	})
	return t, err
}

func (t *watcher) step(time.Time) (wake time.Duration) {
	const batch = 256
	t.mu.Lock()
	defer t.mu.Unlock()
	for range batch {
		packet, ok := t.ring.Peek()
		if !ok {
			return hub.Never
		}
		t.late.Add(packet.Age(time.Now()))
		if t.config.TapAll || hub.IsControl(packet.Frame, t.config.ControlPorts) {
			t.show(packet)
		}
		t.ring.Release()
	}
	return 0
}

func (t *watcher) show(packet hub.Packet) {
	if !packet.Outgoing {
		if from, ok := t.senders[packet.Ifindex]; ok {
			t.config.Tap.Sent(from, packet.Frame)
		}
	} else if at, ok := t.receivers[packet.Ifindex]; ok {
		if to := hub.Destination(packet.Frame, len(t.receivers)); to == at || to == channel.Broadcast {
			t.config.Tap.Received(at, packet.Frame)
		}
	}
}

func (t *watcher) addTo(stats *hub.Stats) {
	t.mu.Lock()
	defer t.mu.Unlock()
	stats.Late = t.late
	stats.HostDrops += t.ring.Lost()
}

// controlOnly is a socket filter that keeps nearly all data frames in the
// kernel. It only looks where a UDP destination port would be.
func controlOnly(ports []uint16) []bpf.Instruction {
	program := []bpf.Instruction{
		bpf.LoadConstant{Dst: bpf.RegX, Val: hub.IPv6Header},
		bpf.LoadAbsolute{Off: 12, Size: 2},
		bpf.JumpIf{Cond: bpf.JumpEqual, Val: hub.EtherTypeIPv6, SkipTrue: 1},
		bpf.LoadMemShift{Off: hub.EthernetHeader},
		bpf.LoadIndirect{Off: hub.EthernetHeader + 2, Size: 2},
	}
	for _, port := range ports {
		program = append(program,
			bpf.JumpIf{Cond: bpf.JumpEqual, Val: uint32(port), SkipFalse: 1},
			bpf.RetConstant{Val: math.MaxInt32})
	}
	return append(program, bpf.RetConstant{Val: 0})
}

func attach(fd int, program []bpf.Instruction) error {
	raw, err := bpf.Assemble(program)
	if err != nil {
		return err
	}
	code := make([]unix.SockFilter, len(raw))
	for i, r := range raw {
		code[i] = unix.SockFilter{Code: r.Op, Jt: r.Jt, Jf: r.Jf, K: r.K}
	}
	return unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER,
		&unix.SockFprog{Len: uint16(len(code)), Filter: &code[0]})
}
