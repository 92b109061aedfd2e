#include "hil_internal.h"

#define HEAD_BYTES 3u
#define MOST_BITS 5

bool hil_plan_parse(hil_plan_t *plan, const uint8_t *bytes, size_t count)
{
    if (count < HEAD_BYTES) {
        return false;
    }
    plan->bits = bytes[0];
    plan->length = hil_get16(bytes + 1);
    plan->packed = bytes + HEAD_BYTES;
    plan->bytes = (uint16_t)(count - HEAD_BYTES);
    return plan->bits >= 1 && plan->bits <= MOST_BITS && ((uint32_t)plan->length * plan->bits + 7) / 8 == plan->bytes;
}

bool hil_plan_fits(const hil_plan_t *plan, const hil_config_t *config)
{
    if (1 << plan->bits > config->mode_count) {
        for (uint16_t index = 0; index < plan->length; index++) {
            if (hil_plan_mode(plan, index) > config->mode_count) {
                return false;
            }
        }
    }
    return plan->bytes <= config->plan_bytes;
}

uint8_t hil_plan_mode(const hil_plan_t *plan, uint32_t index)
{
    if (index >= plan->length) {
        return 0;
    }
    unsigned first_bit = (unsigned)index * plan->bits, shift = first_bit % 8;
    const uint8_t *at = plan->packed + first_bit / 8;
    unsigned window = shift + plan->bits > 8 ? hil_get16(at) : at[0];
    return (uint8_t)(((window >> shift) & ((1u << plan->bits) - 1)) + 1);
}
