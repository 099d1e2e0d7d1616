package rig

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments"
)

// Nothing is read while a trial runs, so that a reader that the host holds up
// can neither lose nor delay a datagram. Instead the kernel stamps each, and a
// stream moves on to another socket before a default buffer could fill.
const (
	perSocket = 50
	firstPort = 10000
)

type run struct {
	sockets
	Observation
	medium        impairments.Medium
	kind          impairments.Kind
	tap           counter
	start         time.Time
	up            map[[2]impairments.Port]bool
	frames, fates uint64
	// inboxes holds each node's sockets by UDP port.
	inboxes  []map[int]int
	captures []int
	nextPort int
}

// Run carries out a trial. It needs the right to create network namespaces.
func Run(kind impairments.Kind, trial Trial) (Observation, error) {
	network, err := newNetwork(trial.Nodes)
	if err != nil {
		return Observation{}, err
	}
	defer network.close()
	r := &run{sockets: sockets{network: network}, kind: kind, start: time.Now(), nextPort: firstPort, up: map[[2]impairments.Port]bool{}}
	defer r.closeAll()
	for node := range impairments.Port(trial.Nodes) {
		fd, err := r.capture(node)
		if err != nil {
			return Observation{}, err
		}
		r.captures, r.inboxes = append(r.captures, fd), append(r.inboxes, map[int]int{})
	}
	if r.medium, err = network.open(kind, trial, &r.tap); err != nil {
		return Observation{}, err
	}
	for _, step := range trial.Steps {
		if err = r.step(step); err != nil {
			break
		}
	}
	err = errors.Join(err, r.medium.Close())
	stats := r.medium.Stats()
	r.Drops, r.HostDrops = stats.Drops, stats.HostDrops
	r.ControlSent, r.ControlReceived = r.tap.controlSent, r.tap.controlReceived
	r.collect()
	return r.Observation, err
}

// datagram is one that is to be sent.
type datagram struct {
	due            time.Duration
	fd             int
	to             unix.SockaddrInet4
	size           int
	stream, number int
}

func (r *run) step(step Step) (err error) {
	var datagrams []datagram
	for _, stream := range step.Streams {
		prepared, err := r.prepare(stream)
		if err != nil {
			return err
		}
		datagrams = append(datagrams, prepared...)
	}
	slices.SortStableFunc(datagrams, func(a, b datagram) int { return cmp.Compare(a.due, b.due) })
	if err := r.medium.SetLinks(step.Links); err != nil {
		return err
	}
	// The kernel takes a moment to start new interfaces and time stamps.
	time.Sleep(quiet)
	if step.TCP > 0 {
		if r.TCP, err = r.transfer(step.TCP); err != nil {
			return err
		}
	}
	payload, begin := make([]byte, 1500), time.Now()
	for _, d := range datagrams {
		time.Sleep(d.due - time.Since(begin))
		binary.BigEndian.PutUint32(payload, uint32(d.stream))
		binary.BigEndian.PutUint32(payload[4:], uint32(d.number))
		r.Streams[d.stream].Sent[d.number] = time.Since(r.start)
		if err := unix.Sendto(d.fd, payload[:d.size], 0, &d.to); err != nil {
			return err
		}
	}
	if step.Flush {
		time.Sleep(quiet)
		if err := r.medium.(impairments.Flusher).Flush(0); err != nil {
			return err
		}
	}
	r.expect(step)
	time.Sleep(step.Drain)
	return r.settle()
}

const quiet = 40 * time.Millisecond

// settle waits for a medium that the host has held up: until it has seen every
// frame and, on air, where the tap shows them all, has delivered or dropped each.
func (r *run) settle() error {
	for range 250 {
		time.Sleep(quiet)
		stats := r.medium.Stats()
		fates := r.tap.delivered.Load()
		for _, drops := range stats.Drops {
			fates += drops
		}
		if stats.HostDrops > 0 || stats.Frames >= r.frames && (r.kind != impairments.Air || fates >= r.fates) {
			return nil
		}
	}
	return errors.New("the medium has not dealt with every frame")
}

// expect notes how many frames a step sends, and how many ports they are meant for.
func (r *run) expect(step Step) {
	for _, l := range step.Links {
		r.up[[2]impairments.Port{l.From, l.To}] = l.Up
	}
	for _, s := range step.Streams {
		r.frames += uint64(s.Count)
		for to := range impairments.Port(len(r.nodes)) {
			if s.To == to || s.To < 0 && r.up[[2]impairments.Port{s.From, to}] {
				r.fates += uint64(s.Count)
			}
		}
	}
}

// prepare opens a stream's sockets and lists its datagrams.
func (r *run) prepare(s Stream) ([]datagram, error) {
	fd, err := r.udp(s.From, 0)
	if err == nil && s.To >= 0 {
		err = r.introduce(s.From, s.To)
	}
	datagrams := make([]datagram, s.Count)
	port := ControlPort
	for i := 0; i < s.Count && err == nil; i++ {
		if i%perSocket == 0 {
			if !s.Control {
				port, r.nextPort = r.nextPort, r.nextPort+1
			}
			err = r.listen(port, s.From)
		}
		datagrams[i] = datagram{
			due: time.Duration(i) * s.Interval, fd: fd, to: unix.SockaddrInet4{Addr: address(s.To), Port: port},
			size: max(s.Size, 64) - Headers, stream: len(r.Streams), number: i,
		}
	}
	r.Streams = append(r.Streams, Delivery{Sent: make([]time.Duration, s.Count), Arrivals: make([][]Arrival, len(r.nodes))})
	return datagrams, err
}

// listen opens a UDP port at every node but the sender.
func (r *run) listen(port int, sender impairments.Port) (err error) {
	for node, inbox := range r.inboxes {
		if _, open := inbox[port]; !open && node != int(sender) {
			if inbox[port], err = r.udp(impairments.Port(node), port); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *run) collect() {
	r.Captured = make([]int, len(r.nodes))
	for node, inbox := range r.inboxes {
		drain(r.captures[node], func(packet []byte, _ time.Time) {
			if packet[9] == unix.IPPROTO_UDP {
				r.Captured[node]++
			}
		})
		for _, fd := range inbox {
			drain(fd, func(data []byte, at time.Time) {
				arrivals := &r.Streams[binary.BigEndian.Uint32(data)].Arrivals[node]
				*arrivals = append(*arrivals, Arrival{int(binary.BigEndian.Uint32(data[4:])), at.Sub(r.start)})
			})
		}
		for _, stream := range r.Streams {
			slices.SortStableFunc(stream.Arrivals[node], func(a, b Arrival) int { return cmp.Compare(a.At, b.At) })
		}
	}
}
