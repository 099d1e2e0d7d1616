package host

import (
	"encoding/binary"
	"unsafe"

	"golang.org/x/sys/unix"
)

var native = binary.NativeEndian

func family(ipv6 bool) int {
	if ipv6 {
		return unix.AF_INET6
	}
	return unix.AF_INET
}

// bytesOf is the memory of one of the kernel's structures.
func bytesOf[T any](value *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(value)), unsafe.Sizeof(*value))
}

// split reads one of the kernel's structures from the front of data.
func split[T any](data []byte) (value T, rest []byte) {
	n := copy(bytesOf(&value), data)
	return value, data[n:]
}

// networkOrder swaps the bytes of v on a little-endian machine.
func networkOrder(v uint16) uint16 { return binary.BigEndian.Uint16(bytesOf(&v)) }

// networkOrder32 is networkOrder for 32 bits.
func networkOrder32(v uint32) uint32 { return binary.BigEndian.Uint32(bytesOf(&v)) }
