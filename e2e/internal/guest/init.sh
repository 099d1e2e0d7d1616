#!/busybox sh
# The guest's first process. Results leave by the second serial port.
/busybox mkdir -p /bin /dev /etc /proc /run /sys /tmp /work/out
/busybox --install -s /bin
export PATH=/bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
echo '127.0.0.1 localhost' >/etc/hosts
for module in /modules/*; do
	insmod "$module"
done

cd /work && sh -e job.sh
echo "job ended with $?"
stty -F /dev/ttyS1 raw 115200
tar -cz out >/dev/ttyS1
sleep 1
reboot -f
