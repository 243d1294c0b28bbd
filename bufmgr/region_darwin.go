package bufmgr

import "golang.org/x/sys/unix"

func physicalMemory() int {
	size, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return unknownMemory
	}
	return int(size)
}

func preferHugePages([]byte) {}
