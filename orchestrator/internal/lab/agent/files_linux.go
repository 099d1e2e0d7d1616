package agent

import (
	"net"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// mostFiles is how many files one byte may bring.
const mostFiles = 3

func sendFiles(conn *net.UnixConn, kind byte, files ...*os.File) error {
	var rights []byte
	if len(files) > 0 {
		fds := make([]int, len(files))
		for i, file := range files {
			fds[i] = int(file.Fd())
		}
		rights = unix.UnixRights(fds...)
	}
	_, _, err := conn.WriteMsgUnix([]byte{kind}, rights, nil)
	runtime.KeepAlive(files)
	return err
}

// receiveFiles returns a byte, and the descriptors that came with it.
func receiveFiles(conn *net.UnixConn) (kind byte, fds []int, err error) {
	data, rights := make([]byte, 1), make([]byte, unix.CmsgSpace(4*mostFiles))
	_, length, _, _, err := conn.ReadMsgUnix(data, rights)
	if err != nil {
		return 0, nil, err
	}
	messages, err := unix.ParseSocketControlMessage(rights[:length])
	if len(messages) > 0 {
		fds, err = unix.ParseUnixRights(&messages[0])
	}
	return data[0], fds, err
}
