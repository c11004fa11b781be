package pool

import (
	"context"
	"time"

	"go.temporal.io/sdk/worker"
)

// newTuner lets a worker hold a number of tasks, and ask for none while busy is true. Busy may be nil.
func newTuner(slots int, busy func() bool) (worker.WorkerTuner, error) {
	fixed, err := worker.NewFixedSizeTuner(worker.FixedSizeTunerOptions{NumActivitySlots: slots})
	if err != nil || busy == nil {
		return fixed, err
	}
	return politeTuner{fixed, busy}, nil
}

// politeTuner keeps a worker whose cores another campaign holds from taking tasks only to hand them back.
type politeTuner struct {
	worker.WorkerTuner
	busy func() bool
}

func (t politeTuner) GetActivityTaskSlotSupplier() worker.SlotSupplier {
	return politeSlots{t.WorkerTuner.GetActivityTaskSlotSupplier(), t.busy}
}

type politeSlots struct {
	worker.SlotSupplier
	busy func() bool
}

func (s politeSlots) ReserveSlot(ctx context.Context, info worker.SlotReservationInfo) (*worker.SlotPermit, error) {
	permit, err := s.SlotSupplier.ReserveSlot(ctx, info)
	for err == nil && ctx.Err() == nil && s.busy() {
		time.Sleep(50 * time.Millisecond)
	}
	return permit, err
}
