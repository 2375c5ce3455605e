#include "port.h"

int lv_port_send(const struct lv_port *port, const struct lv_write *writes, size_t count)
{
	return (port->bit_banged ? lv_bitbang_send : lv_spi_send)(port, writes, count);
}
