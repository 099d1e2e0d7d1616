package host

import (
	"encoding/binary"
	"errors"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Poller waits for descriptors, one timer and other goroutines.
//
// Its epoll descriptor is itself watched by the Go runtime. A goroutine that
// blocked in epoll_wait, or used a Go timer, would wake two more threads each
// time; parked in the runtime, a wake-up costs one thread one context switch.
type Poller struct {
	file               *os.File
	epoll, timer, bell int
	start              time.Time
	alarm              time.Duration
	events             [16]unix.EpollEvent
	ready              []int
}

// NewPoller returns a Poller whose clock starts now.
func NewPoller() (*Poller, error) {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("epoll_create1", err)
	}
	blockErr := unix.SetNonblock(epoll, true)
	timer, timerErr := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_CLOEXEC|unix.TFD_NONBLOCK)
	bell, bellErr := unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	p := &Poller{file: os.NewFile(uintptr(epoll), "epoll"), epoll: epoll, timer: timer, bell: bell, start: time.Now(), alarm: -1}
	if err = errors.Join(blockErr, timerErr, bellErr); err == nil {
		err = errors.Join(p.Watch(timer), p.Watch(bell))
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// Now is the time since the Poller was made.
func (p *Poller) Now() time.Duration { return time.Since(p.start) }

// Watch reports fd whenever something new arrives on it, until it is closed.
func (p *Poller) Watch(fd int) error {
	return p.control(unix.EPOLL_CTL_ADD, fd, unix.EPOLLIN|unix.EPOLLET)
}

// WatchOnce reports fd when it is readable, and then not before the next call.
func (p *Poller) WatchOnce(fd int) error {
	err := p.control(unix.EPOLL_CTL_MOD, fd, unix.EPOLLIN|unix.EPOLLONESHOT)
	if errors.Is(err, unix.ENOENT) {
		return p.control(unix.EPOLL_CTL_ADD, fd, unix.EPOLLIN|unix.EPOLLONESHOT)
	}
	return err
}

func (p *Poller) control(op, fd int, events uint32) error {
	event := unix.EpollEvent{Events: events, Fd: int32(fd)}
	_, _, errno := unix.RawSyscall6(unix.SYS_EPOLL_CTL, uintptr(p.epoll), uintptr(op), uintptr(fd), uintptr(unsafe.Pointer(&event)), 0, 0)
	if errno != 0 {
		return os.NewSyscallError("epoll_ctl", errno)
	}
	return nil
}

// SetAlarm asks for a step at the given time, in place of any earlier request.
func (p *Poller) SetAlarm(at time.Duration) {
	now := p.Now()
	if at == p.alarm && at > now {
		return
	}
	p.alarm = at
	// Zero would disarm the timer, and a 32-bit kernel cannot hold "never".
	spec := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(min(max(at-now, 1), 365*24*time.Hour)))}
	_, _, _ = unix.RawSyscall6(unix.SYS_TIMERFD_SETTIME, uintptr(p.timer), 0, uintptr(unsafe.Pointer(&spec)), 0, 0, 0)
}

// Wake asks for a step at once. Any goroutine may call it before Close.
func (p *Poller) Wake() {
	_, _ = unix.Write(p.bell, binary.NativeEndian.AppendUint64(nil, 1))
}

// Run calls step at once and after each wake-up, with the descriptors that
// became ready, until it returns true.
func (p *Poller) Run(step func(ready []int) (done bool)) error {
	conn, err := p.file.SyscallConn()
	if err != nil {
		return err
	}
	return conn.Read(func(uintptr) bool { return step(p.collect()) })
}

func (p *Poller) collect() []int {
	p.ready = p.ready[:0]
	for {
		n, _, errno := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, uintptr(p.epoll), uintptr(unsafe.Pointer(&p.events[0])), uintptr(len(p.events)), 0, 0, 0)
		if errno != 0 {
			return p.ready
		}
		for _, event := range p.events[:n] {
			p.ready = append(p.ready, int(event.Fd))
		}
		if int(n) < len(p.events) {
			return p.ready
		}
	}
}

// Close releases the Poller's descriptors.
func (p *Poller) Close() {
	_ = p.file.Close()
	unix.Close(p.timer)
	unix.Close(p.bell)
}
