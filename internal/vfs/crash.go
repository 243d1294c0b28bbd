package vfs

import (
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
)

const sectorSize = 512

// PowerCut returns what a disk might hold if its power failed now. m itself is
// unchanged and goes on, so one run can be cut at many points.
func (m *Mem) PowerCut(random *rand.Rand) *Mem {
	// The extremes find other faults than the mixtures do.
	survival := []float64{0, 0.1, 0.5, 0.5, 0.9, 0.99, 1}[random.IntN(7)]
	survives := func() bool { return random.Float64() < survival }

	m.mu.RLock()
	defer m.mu.RUnlock()
	entries := maps.Clone(m.durable)
	for _, l := range m.pending {
		if survives() {
			l.apply(entries)
		}
	}
	after := NewMem()
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		if after.entries[filepath.Dir(name)] != nil {
			node := entries[name].afterCut(random, survives)
			after.entries[name], after.durable[name] = node, node
		}
	}
	return after
}

func (n *inode) afterCut(random *rand.Rand, survives func() bool) *inode {
	after := &inode{isDir: n.isDir, blocks: slices.Clone(n.blocks), size: n.size}
	for _, i := range slices.Sorted(maps.Keys(n.older)) {
		torn := new(block)
		for at := 0; at < BlockSize; at += sectorSize {
			version := n.blocks[i]
			if !survives() {
				version = n.older[i][random.IntN(len(n.older[i]))]
			}
			copy(torn[at:at+sectorSize], version.bytes()[at:])
		}
		after.blocks[i] = torn
	}
	if n.size > n.durableSize && !survives() {
		after.truncate(max(n.durableSize, random.Int64N(n.size)/sectorSize*sectorSize))
	}
	after.durableSize = after.size
	return after
}

func (n *inode) truncate(size int64) {
	n.size, n.blocks = size, n.blocks[:(size+BlockSize-1)/BlockSize]
	if used := size % BlockSize; used != 0 {
		last := new(block)
		copy(last[:used], n.blocks[size/BlockSize].bytes())
		n.blocks[size/BlockSize] = last
	}
}

// Kill returns the file system as a killed process would leave it: every write
// is there, and what was not synced can still be lost to a PowerCut.
func (m *Mem) Kill() *Mem {
	m.mu.RLock()
	defer m.mu.RUnlock()
	copies := map[*inode]*inode{}
	copyOf := func(n *inode) *inode {
		if copies[n] == nil {
			c := *n
			c.blocks, c.older = slices.Clone(n.blocks), map[int64][]*block{}
			for i, versions := range n.older {
				c.older[i] = slices.Clone(versions)
			}
			copies[n] = &c
		}
		return copies[n]
	}
	after := NewMem()
	for name, n := range m.entries {
		after.entries[name] = copyOf(n)
	}
	for name, n := range m.durable {
		after.durable[name] = copyOf(n)
	}
	for _, l := range m.pending {
		after.pending = append(after.pending, link{l.from, l.to, copyOf(l.node)})
	}
	return after
}
