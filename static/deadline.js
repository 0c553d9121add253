// The server speaks UTC. The deadline field shows this browser's time, and sends its offset along.
const deadline = document.querySelector("input[name=deadline]");
if (deadline) {
  const offset = deadline.form.elements.offset;
  if (deadline.value && offset.value === "") {
    const moment = new Date(`${deadline.value}Z`);
    deadline.value = new Date(moment - moment.getTimezoneOffset() * 60000).toISOString().slice(0, 16);
  }
  deadline.form.addEventListener("submit", () => {
    offset.value = deadline.value ? -new Date(deadline.value).getTimezoneOffset() : "";
  });
}
