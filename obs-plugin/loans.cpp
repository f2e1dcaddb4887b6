#include "loans.h"

#include <util/threading.h>

namespace platematte::obs {

void Loans::Release::operator()(obs_source_frame* frame) const {
  if (os_atomic_dec_long(&frame->refs) == 0) obs_source_frame_destroy(frame);
}

obs_source_frame* Loans::lend(OwnFrame frame) {
  Loan& loan = loans_.emplace_back();
  loan.frame.reset(frame.release());
  os_atomic_set_long(&loan.frame->refs, 2);
  return loan.frame.get();
}

void Loans::collect() {
  // A later filter, such as a delay, may hold a frame for long before OBS gets it.
  for (Loan& loan : loans_)
    loan.idleTicks = os_atomic_load_long(&loan.frame->refs) > 1 ? 0 : loan.idleTicks + 1;
  loans_.remove_if([](const Loan& loan) { return loan.idleTicks > 1; });
}

}  // namespace platematte::obs
