include $(sort $(wildcard $(BR2_EXTERNAL_LVSVC_PATH)/package/*/*.mk))
