package console

import (
	"io"
	"net"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

func socketPair() (near *net.UnixConn, far *os.File, err error) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, nil, err
	}
	far = os.NewFile(uintptr(pair[1]), "live")
	if near, err = adopt(os.NewFile(uintptr(pair[0]), "live")); err != nil {
		_ = far.Close()
		return nil, nil, err
	}
	return near, far, nil
}

// sendFiles writes one byte that carries any number of open files.
func sendFiles(conn *net.UnixConn, files ...*os.File) error {
	var fds []int
	for _, file := range files {
		fds = append(fds, int(file.Fd()))
	}
	_, _, err := conn.WriteMsgUnix([]byte{0}, unix.UnixRights(fds...), nil)
	runtime.KeepAlive(files)
	return err
}

// receiveFiles reads what sendFiles wrote. The files are closed on exec.
func receiveFiles(conn *net.UnixConn) (files []*os.File, err error) {
	const fdSize = 4
	rights := make([]byte, unix.CmsgSpace(fdSize*len(Files{})))
	n, size, _, _, err := conn.ReadMsgUnix(make([]byte, 1), rights)
	if err != nil {
		return nil, err
	}
	if n == 0 {
		return nil, io.EOF
	}
	messages, err := unix.ParseSocketControlMessage(rights[:size])
	if err != nil || len(messages) == 0 {
		return nil, err
	}
	fds, err := unix.ParseUnixRights(&messages[0])
	for _, fd := range fds {
		files = append(files, os.NewFile(uintptr(fd), "received"))
	}
	return files, err
}
