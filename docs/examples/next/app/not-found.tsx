export default function NotFound() {
  return <h1>Nobody by that number lives here</h1>;
}
