package hub

import (
	"math"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"
)

// controlOnly is a socket filter that keeps nearly all data frames in the
// kernel. It only looks where a UDP destination port would be.
func controlOnly(ports []uint16) []bpf.Instruction {
	program := []bpf.Instruction{
		bpf.LoadConstant{Dst: bpf.RegX, Val: ipv6Header},
		bpf.LoadAbsolute{Off: 12, Size: 2},
		bpf.JumpIf{Cond: bpf.JumpEqual, Val: etherTypeIPv6, SkipTrue: 1},
		bpf.LoadMemShift{Off: ethernetHeader},
		bpf.LoadIndirect{Off: ethernetHeader + 2, Size: 2},
	}
	for _, port := range ports {
		program = append(program,
			bpf.JumpIf{Cond: bpf.JumpEqual, Val: uint32(port), SkipFalse: 1},
			bpf.RetConstant{Val: math.MaxInt32})
	}
	return append(program, bpf.RetConstant{Val: 0})
}

// KeepControl makes a packet socket pass over nearly all but UDP for the given ports.
func KeepControl(fd int, ports []uint16) error {
	raw, err := bpf.Assemble(controlOnly(ports))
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
